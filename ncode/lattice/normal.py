"""Any acyclic graph of words enters; the one `Lattice` that stands for it leaves, however its states were numbered."""

from __future__ import annotations

import heapq
import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from operator import add

from ncode.errors import InputError, NcodeError
from ncode.lattice.lattice import MAX_SCORES, Arc, Lattice, last_state

EPSILON = ""
MAX_ARCS = 500_000
MAX_MAGNITUDE = 1e15  # of a score, so that sums stay finite in single precision
MAX_INHERITED = 256  # arcs that a state takes over through epsilons; all of them would be quadratic

Scores = tuple[float, ...]
Exits = dict[tuple[str, int], Scores]  # the arcs of one state, by word and end
_END = -1
_TRIES_AN_ARC = 8  # bounds the time that epsilons take, where most of what they lead to is dropped again


class LatticeError(NcodeError, ValueError):
    """A fault found where the file and the line are not known."""

    def __init__(self, cause: str, remedy: str) -> None:
        cause = re.sub(r"(\S{40})\S{2,}", r"\1…", cause)[:300]  # it quotes the input, which may be anything
        super().__init__(cause, remedy)
        self.cause, self.remedy = cause, remedy

    def __str__(self) -> str:
        return f"{self.cause}; {self.remedy}"

    def at(self, file: object, line: int | None) -> InputError:
        return InputError(file, line, self.cause, self.remedy)


def check_size(arcs: int) -> None:
    if arcs > MAX_ARCS:
        raise LatticeError(f"the lattice has more than {MAX_ARCS:,} arcs", "prune it or cut the recording shorter")


def normalise(arcs: Sequence[Arc], start: int, finals: Iterable[tuple[int, Scores]]) -> Lattice:
    """Remove epsilons, dead ends and the worse of twin arcs, join the final states, and number the states.

    States are any numbers from 0. Missing scores are 0, and an arc with a score of minus infinity is no arc.
    """
    check_size(len(arcs))
    leaving: defaultdict[int, list[Arc]] = defaultdict(list)
    every = [*arcs, *(Arc(state, _END, EPSILON, scores) for state, scores in finals)]
    width = max((len(arc.scores) for arc in every), default=0)
    if width > MAX_SCORES:
        raise LatticeError(f"an arc has {width} scores", f"keep at most {MAX_SCORES}")
    for arc in every:
        if not sum(map(abs, arc.scores)) < MAX_MAGNITUDE and _is_impossible(arc):
            continue
        if len(arc.scores) < width:
            arc = arc._replace(scores=arc.scores + (0.0,) * (width - len(arc.scores)))
        leaving[arc.start].append(arc)
    order = _topological_order(leaving, start)
    exits, best, endings = _without_epsilons(leaving, order, width)
    if not exits[start] and start not in endings:
        raise LatticeError("no path leads from the lattice's start to its end", "mend it or leave it out")
    if not exits[start]:
        return Lattice(())
    return Lattice(_numbered(exits, best, order), endings.get(start))


def map_words(lattice: Lattice, spell: Callable[[str], Sequence[str]]) -> Lattice:
    """Put the words that `spell` gives, which may be several or none, in the place of each word."""
    spellings = {word: tuple(spell(word)) for word in {arc.word for arc in lattice.arcs}}
    if all(words == (word,) for word, words in spellings.items()):
        return lattice
    last = fresh = last_state(lattice)
    arcs = []
    for start, end, word, scores in lattice.arcs:
        words = spellings[word] or (EPSILON,)
        states = [start, *range(fresh + 1, fresh + len(words)), end]
        fresh += len(words) - 1
        for index, (left, right) in enumerate(pairwise(states)):
            arcs.append(Arc(left, right, words[index], () if index else scores))
        check_size(len(arcs))
    finals = [(last, ())] if lattice.accepts_empty is None else [(last, ()), (0, lattice.accepts_empty)]
    return replace(normalise(arcs, 0, finals), key=lattice.key)


def _is_impossible(arc: Arc) -> bool:
    for score in arc.scores:
        if score != -math.inf and not abs(score) < MAX_MAGNITUDE:
            place = f"the arc {arc.word!r}" if arc.word else "an arc without a word"
            raise LatticeError(f"{place} has the score {score}", f"scores must be numbers within ±{MAX_MAGNITUDE:g}")
    return -math.inf in arc.scores


def _topological_order(leaving: defaultdict[int, list[Arc]], start: int) -> list[int]:
    """The states that can be reached from the start."""
    entering = {start: 0}
    reached = [start]
    for state in reached:
        for arc in leaving[state]:
            if arc.end not in entering:
                reached.append(arc.end)
            entering[arc.end] = entering.get(arc.end, 0) + 1
    order = [] if entering[start] else [start]
    for state in order:
        for arc in leaving[state]:
            entering[arc.end] -= 1
            if not entering[arc.end]:
                order.append(arc.end)
    if len(order) < len(reached):
        raise LatticeError("the lattice has a cycle", "every arc must lead forward")
    return order


def _without_epsilons(
    leaving: defaultdict[int, list[Arc]], order: list[int], width: int
) -> tuple[dict[int, Exits], dict[int, float], dict[int, Scores]]:
    """Each state's useful word arcs, the best score through them to the end, and its scores of ending at once."""
    exits: dict[int, Exits] = {_END: {}}
    best = {_END: 0.0}
    endings = {_END: (0.0,) * width}
    kept = tried = 0
    for state in reversed(order):
        if state == _END:
            continue
        own: Exits = {}
        inherited: Exits = {}
        for _, end, word, scores in leaving[state]:
            if end in endings:
                total = tuple(map(add, scores, endings[end]))
                if word:
                    _keep_better(own, (word, _END), total)
                elif state not in endings or _rank(total) > _rank(endings[state]):
                    endings[state] = total
            if not word:
                check_size(tried // _TRIES_AN_ARC)
                tried += len(exits[end])
                for key, later in exits[end].items():
                    _keep_better(inherited, key, tuple(map(add, scores, later)))
            elif exits[end]:
                _keep_better(own, (word, end), scores)
        if inherited:
            promise = [(sum(scores) + best[key[1]], key) for key, scores in inherited.items()]
            for _, key in heapq.nlargest(MAX_INHERITED, promise):
                _keep_better(own, key, inherited[key])
        exits[state] = own
        best[state] = max([sum(scores) + best[end] for (_, end), scores in own.items()], default=-math.inf)
        check_size(kept := kept + len(own))
    return exits, best, endings


def _rank(scores: Scores) -> tuple[float, Scores]:
    return sum(scores), scores


def _keep_better(exits: Exits, key: tuple[str, int], scores: Scores) -> None:
    if key not in exits or _rank(scores) > _rank(exits[key]):
        exits[key] = scores


def _numbered(exits: dict[int, Exits], best: dict[int, float], order: list[int]) -> tuple[Arc, ...]:
    """Number the states by their longest way to the end, then as a walk in the order of the words meets them."""
    height = {_END: 0}
    for state in reversed(order):
        if exits[state]:
            height[state] = 1 + max([height[end] for _, end in exits[state]])
    met, seen = [order[0]], {order[0]}
    for state in met:
        arcs = exits[state]
        for *_, end in sorted([(word, height[end], arcs[word, end], best[end], end) for word, end in arcs]):
            if end not in seen:
                seen.add(end)
                met.append(end)
    met.sort(key=height.__getitem__, reverse=True)
    number = {state: index for index, state in enumerate(met)}
    return tuple(sorted(Arc(number[s], number[e], word, scores) for s in met for (word, e), scores in exits[s].items()))
