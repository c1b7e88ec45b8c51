"""What the scores of an SLF lattice add up to, as HTK, SRILM and PocketSphinx mean them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

from ncode.lattice.formats.scores import Columns, logarithm
from ncode.lattice.normal import LatticeError, Scores

Fields = dict[str, str]
Link = tuple[int, int, Fields]

#: Each score's scale in the header, and its value if that is missing: language, acoustic, n-gram, pronunciation, and
#: SRILM's duration and extra scores.
SCALES = {"l": ("lmscale", 1), "a": ("acscale", 1), "n": ("ngscale", 1), "r": ("prscale", 1), "ds": ("duscale", 0)}
SCALES |= {f"x{number}": (f"x{number}scale", 0) for number in range(1, 10)}
SCORES = {*SCALES, "p"}
# By default PocketSphinx divides acoustic scores by 20 for its posteriors, but by 9.5 to choose its answer.
_SPHINX_ACOUSTIC_SCALE = 1 / 9.5 - 1 / 20
_MAX_MASS = 1.5  # of the posteriors that enter or leave one node; 1, but for rounding


class LinkScores:
    """The recogniser's weighted scores over its language-model scale, so that their sum is a log posterior."""

    def __init__(
        self, header: Fields, nodes: Iterable[Fields], links: Sequence[Link], columns: Columns, by_sphinx: bool
    ) -> None:
        self._base, language_scale = real(header, "base", math.e), real(header, "lmscale", 1)
        if self._base < 0 or self._base == 1:
            raise LatticeError(f"base={header['base']} is no base of a logarithm", "give 0 for probabilities")
        unit = language_scale if language_scale > 0 else 1
        present = {name for fields in (*nodes, *(link[2] for link in links)) for name in fields}
        self._scales = {
            name: real(header, scale, default) / unit
            for name, (scale, default) in SCALES.items()
            if name in present and (default or real(header, scale, 0))
        }
        penalty = real(header, "wdpenalty", 0)
        self._leaving, self._entering = _mass(links, 0), _mass(links, 1)
        if "p" in present and not present & {"l", "n"}:
            if by_sphinx and max([0, *self._leaving.values(), *self._entering.values()]) > _MAX_MASS:
                columns.notify("p= holds no posteriors, so only a= counts; call hyp() before writing the lattice")
            else:  # the posteriors hold all the other scores, and the language model that is not in the file
                self._scales = {"p": 1.0} | ({"a": _SPHINX_ACOUSTIC_SCALE} if by_sphinx and "a" in present else {})
                penalty = 0
        self._penalty = self._nats(penalty) / unit if penalty else 0.0
        self._names = columns.include(self._scales)

    def of(self, fields: Fields, is_word: bool, start: int | None = None) -> Scores:
        """Of a node, or of a link that leaves `start`."""
        scores = []
        for name in self._names:
            if name not in fields or not self._scales.get(name):
                scores.append(0.0)
            elif name == "p":
                # Given its start, or a path would pay for one doubt again on each of its links.
                mass = self._leaving[start] if start is not None and start in self._entering else 1.0
                scores.append(logarithm(float(fields[name]) / mass if mass > 0 else float(fields[name])))
            else:
                scores.append(self._nats(float(fields[name])) * self._scales[name])
        if scores and is_word:
            scores[0] += self._penalty
        return tuple(scores)

    def _nats(self, value: float) -> float:
        return value * math.log(self._base) if self._base else logarithm(value)


def real(fields: Fields, name: str, default: float) -> float:
    try:
        if not math.isnan(value := float(fields.get(name, default))):
            return value
    except ValueError:
        pass
    raise LatticeError(f"{name}={fields[name]} is not a number", "mend it or leave it out")


def _mass(links: Sequence[Link], side: int) -> defaultdict[int, float]:
    """The posteriors that leave each node (side 0) or enter it (side 1)."""
    mass: defaultdict[int, float] = defaultdict(float)
    for link in links:
        mass[link[:2][side]] += float(link[2].get("p", 0))
    return mass
