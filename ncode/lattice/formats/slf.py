"""HTK's Standard Lattice Format, with words on nodes or on links, sub-lattices, and files joined end to end."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from ncode.lattice.formats.scores import Columns, Notify, logarithm
from ncode.lattice.lattice import Arc, Lattice
from ncode.lattice.normal import EPSILON, LatticeError, check_size, normalise

Fields = dict[str, str]

_FIELD = re.compile(r"""\s*+(\w++)=("(?:[^"\\]|\\.)*+"(?!\S)|'(?:[^'\\\s]|\\.)++'(?!\S)|(?:\\.|\S)*+)""")
_ESCAPE = re.compile(rb"\\([0-3][0-7]{2})|\\(.)")
_SHORT = {"NODES": "N", "LINKS": "L", "START": "S", "END": "E", "WORD": "W", "SUBLAT": "S"}
_SHORT |= {"language": "l", "acoustic": "a", "ngram": "n"}
_SCORES = "lanrp"  # language, acoustic, n-gram, pronunciation, and the posterior that some recognisers add
_NOT_WORDS = {"!NULL", "!ENTER", "!EXIT", "!SENT_START", "!SENT_END", "<s>", "</s>", "<sil>"}


@dataclass
class _Definition:
    """The lines of one lattice."""

    line: int
    header: Fields = field(default_factory=dict)
    nodes: dict[int, Fields] = field(default_factory=dict)
    links: list[tuple[int, int, Fields]] = field(default_factory=list)

    def add(self, fields: Fields) -> None:
        if "I" not in fields and "J" not in fields:
            self.header |= fields
            return
        size = _whole(self.header, "N")
        for name in ("S", "E") if "J" in fields else ("I",):
            if _whole(fields, name) >= size:
                raise LatticeError(f"{name}={fields[name]} is past the last of N={size} nodes", "number them from 0")
        for name in fields.keys() & set(_SCORES):
            _real(fields, name, 0)
        if "J" in fields:
            self.links.append((int(fields["S"]), int(fields["E"]), fields))
        else:
            self.nodes[int(fields["I"])] = fields
        check_size(max(len(self.links), len(self.nodes)))


def looks_like_slf(lines: Iterable[str]) -> bool:
    header: Fields = {}
    for line in lines:
        try:
            header |= _fields(line)
        except LatticeError:
            return False
        if "VERSION" in header or {"N", "L"} <= header.keys():
            return True
    return False


def read_slf(lines: Iterator[tuple[int, str]], file: object, notify: Notify) -> Iterator[Lattice]:
    columns = Columns(notify)
    parts: dict[str, Lattice] = {}
    for definition in _definitions(lines, file):
        try:
            lattice = _lattice(definition, parts, columns)
        except LatticeError as error:
            raise error.at(file, definition.line) from None
        if "S" in definition.header:
            parts[definition.header["S"]] = lattice
        else:
            parts.clear()
            yield lattice


def _definitions(lines: Iterator[tuple[int, str]], file: object) -> Iterator[_Definition]:
    """Each ends once it has all that its size line announced, or else where the next header begins."""
    current: _Definition | None = None
    for number, line in lines:
        try:
            if not (fields := _fields(line)):
                continue
            if current and "I" not in fields and "J" not in fields and {"N", "L"} <= current.header.keys():
                if current.links or current.nodes or fields.keys() & current.header.keys():
                    yield current
                    current = None
            elif not current and ("I" in fields or "J" in fields):
                raise LatticeError("this node or link is outside the sizes N= and L=", "mend the lattice's size line")
            current = current or _Definition(number)
            current.add(fields)
            sizes = (current.header.get("N"), current.header.get("L"))
            if sizes == (str(len(current.nodes)), str(len(current.links))):
                yield current
                current = None
        except LatticeError as error:
            raise error.at(file, number) from None
    if current:
        yield current


def _fields(line: str) -> Fields:
    fields: Fields = {}
    position, line = 0, line.strip()
    while position < len(line) and line != ".":
        if not (match := _FIELD.match(line, position)):
            if (rest := line[position:].lstrip()).startswith("#"):
                break
            raise LatticeError(f"cannot read {rest[:30]!r} as SLF", "a line holds fields such as J=0 S=0 E=1 W=word")
        fields[_SHORT.get(match[1], match[1])] = match[2]
        position = match.end()
    return fields


def _lattice(definition: _Definition, parts: dict[str, Lattice], columns: Columns) -> Lattice:
    header, nodes, links = definition.header, definition.nodes, definition.links
    if len(links) != _whole(header, "L"):
        cause = f"the lattice announces L={header['L']} links and has {len(links)}"
        raise LatticeError(cause, "see whether the file was cut short")
    if not links and not nodes:
        return Lattice(())
    present = {name for fields in (*nodes.values(), *(link[2] for link in links)) for name in fields}
    found = [name for name in _SCORES if name in present]
    names = columns.include([name for name in found if name != "p"] or found)

    def arc(start: int, end: int, fields: Fields) -> Arc:
        word = _word(fields)
        return Arc(start, end, word, _scores(fields, header, names, bool(word)))

    # A node is a pair of states with the node's word between them, so it matters not whether links carry words too.
    states = set(nodes).union(*(link[:2] for link in links))
    arcs = [arc(2 * start + 1, 2 * end, fields) for start, end, fields in links]
    fresh = 2 * max(states) + 2
    for node in states:
        fields = nodes.get(node, {})
        if "L" in fields:
            arcs += _substituted(parts, fields["L"], 2 * node, fresh)
            fresh += len(parts[fields["L"]].arcs) + 1
            check_size(len(arcs))
        else:
            arcs.append(arc(2 * node, 2 * node + 1, fields))
    firsts = [_whole(header, "start")] if "start" in header else _loose_ends(links, 0) or [min(states)]
    lasts = [_whole(header, "end")] if "end" in header else _loose_ends(links, 1) or [max(states)]
    arcs += [Arc(fresh, 2 * node, EPSILON) for node in firsts]
    return normalise(arcs, fresh, [(2 * node + 1, ()) for node in lasts])


def _loose_ends(links: list[tuple[int, int, Fields]], side: int) -> list[int]:
    """The nodes that links only leave (side 0), or only enter (side 1)."""
    ends = [link[:2] for link in links]
    return sorted({pair[side] for pair in ends} - {pair[1 - side] for pair in ends})


def _substituted(parts: dict[str, Lattice], name: str, entry: int, fresh: int) -> list[Arc]:
    if name not in parts:
        raise LatticeError(f"the sub-lattice {name!r} is not defined", "put its SUBLAT= before the lattice")
    part = parts[name]
    last = max((arc.end for arc in part.arcs), default=0)
    arcs = [Arc(entry, fresh, EPSILON), Arc(fresh + last, entry + 1, EPSILON)]
    if part.accepts_empty is not None:
        arcs.append(Arc(entry, entry + 1, EPSILON, part.accepts_empty))
    return arcs + [arc._replace(start=fresh + arc.start, end=fresh + arc.end) for arc in part.arcs]


def _scores(fields: Fields, header: Fields, names: list[str], is_word: bool) -> tuple[float, ...]:
    """The recogniser's weighted scores over its language-model scale, so that their sum is a log posterior."""
    base, language_scale = _real(header, "base", math.e), _real(header, "lmscale", 1)
    if base < 0 or base == 1:
        raise LatticeError(f"base={header['base']} is no base of a logarithm", "give 0 for probabilities")
    nats, unit = math.log(base) if base else 1, language_scale if language_scale > 0 else 1
    scales = {"l": language_scale, "n": language_scale}
    scales |= {"a": _real(header, "acscale", 1), "r": _real(header, "prscale", 1)}
    scores = []
    for name in names:
        if name not in fields:
            scores.append(0.0)
        elif name == "p":
            scores.append(logarithm(float(fields[name])))
        else:
            value = float(fields[name])
            scores.append((value * nats if base else logarithm(value)) * scales[name] / unit)
    if scores and is_word:
        scores[0] += _real(header, "wdpenalty", 0) * nats / unit
    return tuple(scores)


def _word(fields: Fields) -> str:
    word = fields.get("W", EPSILON)
    if word in _NOT_WORDS:
        return EPSILON
    if len(word) > 1 and word[0] == word[-1] and word[0] in "'\"":
        word = word[1:-1]
    if "\\" not in word:
        return word
    data = _ESCAPE.sub(lambda escape: bytes([int(escape[1], 8)]) if escape[1] else escape[2], word.encode())
    try:
        return data.decode()
    except UnicodeDecodeError:
        raise LatticeError(f"the escaped bytes of {word} are not UTF-8", "write the words in UTF-8") from None


def _whole(fields: Fields, name: str) -> int:
    value = fields.get(name, "")
    if not (value.isdecimal() and len(value) < 19):
        cause = f"{name}={value} is not a whole number" if name in fields else f"the field {name}= is missing"
        raise LatticeError(cause, "SLF needs N= and L= first, I= for a node, and J= S= E= for a link")
    return int(value)


def _real(fields: Fields, name: str, default: float) -> float:
    try:
        if not math.isnan(value := float(fields.get(name, default))):
            return value
    except ValueError:
        pass
    raise LatticeError(f"{name}={fields[name]} is not a number", "mend it or leave it out")
