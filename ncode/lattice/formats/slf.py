"""HTK's Standard Lattice Format, with words on nodes or on links, sub-lattices, and files joined end to end."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from ncode.lattice.formats.scores import Columns, Notify
from ncode.lattice.formats.slf_scores import SCORES, Fields, Link, LinkScores, real
from ncode.lattice.lattice import Arc, Lattice, last_state
from ncode.lattice.normal import EPSILON, LatticeError, check_size, normalise

_FIELD = re.compile(r"""\s*+(\w++)=("(?:[^"\\]|\\.)*+"(?!\S)|'(?:[^'\\\s]|\\.)++'(?!\S)|(?:\\.|\S)*+)""")
_ESCAPE = re.compile(rb"\\([0-3][0-7]{2})|\\(.)")
_SHORT = {"NODES": "N", "LINKS": "L", "START": "S", "END": "E", "WORD": "W", "SUBLAT": "S"}
_SHORT |= {"language": "l", "acoustic": "a", "ngram": "n"}
_NO_WORD = {"!NULL", "!ENTER", "!EXIT", "!SENT_START", "!SENT_END", "<s>", "</s>"}  # the format's own marks


@dataclass
class _Definition:
    """The lines of one lattice."""

    line: int
    by_sphinx: bool
    header: Fields = field(default_factory=dict)
    nodes: dict[int, Fields] = field(default_factory=dict)
    links: list[Link] = field(default_factory=list)

    def add(self, fields: Fields) -> None:
        if "I" not in fields and "J" not in fields:
            self.header |= fields
            return
        size = _whole(self.header, "N")
        for name in ("S", "E") if "J" in fields else ("I",):
            if _whole(fields, name) >= size:
                raise LatticeError(f"{name}={fields[name]} is past the last of N={size} nodes", "number them from 0")
        for name in fields.keys() & SCORES:
            real(fields, name, 0)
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
            key = _unquoted(definition.header.get("UTTERANCE", definition.header.get("U", "")))
        except LatticeError as error:
            raise error.at(file, definition.line) from None
        if "S" in definition.header:
            parts[definition.header["S"]] = lattice
        else:
            parts.clear()
            yield replace(lattice, key=key or None)


def _definitions(lines: Iterator[tuple[int, str]], file: object) -> Iterator[_Definition]:
    """Each ends once it has all that its size line announced, or else where the next header begins."""
    current: _Definition | None = None
    by_sphinx = False
    for number, line in lines:
        by_sphinx |= line.startswith("#") and "PocketSphinx" in line
        try:
            if not (fields := _fields(line)):
                continue
            if current and "I" not in fields and "J" not in fields and {"N", "L"} <= current.header.keys():
                if current.links or current.nodes or fields.keys() & current.header.keys():
                    yield current
                    current = None
            elif not current and ("I" in fields or "J" in fields):
                raise LatticeError("this node or link is outside the sizes N= and L=", "mend the lattice's size line")
            if not current:
                current, by_sphinx = _Definition(number, by_sphinx), False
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
    _give_links_their_nodes_fields(definition)
    scores = LinkScores(header, nodes.values(), links, columns, definition.by_sphinx)

    def arc(start: int, end: int, fields: Fields, node: int | None = None) -> Arc:
        word = _word(fields)
        return Arc(start, end, word, scores.of(fields, bool(word), node))

    # A node is a pair of states with the node's word between them.
    states = set(nodes).union(*(link[:2] for link in links))
    arcs = [arc(2 * start + 1, 2 * end, fields, start) for start, end, fields in links]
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


def _give_links_their_nodes_fields(definition: _Definition) -> None:
    """Where a link and its node both have a word or a score, the link's counts, and the node's serves the others."""
    side = 0 if definition.header.get("dir", "f").startswith("b") else 1
    links_of: dict[int, list[Fields]] = {}
    for link in definition.links:
        links_of.setdefault(link[:2][side], []).append(link[2])
        if link[2].get("W") in _NO_WORD:
            del link[2]["W"]
    for number, node in definition.nodes.items():
        links = links_of.get(number, [])
        for name in node.keys() & {"W", *SCORES}:
            if any(name in fields for fields in links):
                value = node.pop(name)
                for fields in links:
                    fields.setdefault(name, value)


def _loose_ends(links: list[Link], side: int) -> list[int]:
    """The nodes that links only leave (side 0), or only enter (side 1)."""
    ends = [link[:2] for link in links]
    return sorted({pair[side] for pair in ends} - {pair[1 - side] for pair in ends})


def _substituted(parts: dict[str, Lattice], name: str, entry: int, fresh: int) -> list[Arc]:
    if name not in parts:
        raise LatticeError(f"the sub-lattice {name!r} is not defined", "put its SUBLAT= before the lattice")
    part = parts[name]
    last = last_state(part)
    arcs = [Arc(entry, fresh, EPSILON), Arc(fresh + last, entry + 1, EPSILON)]
    if part.accepts_empty is not None:
        arcs.append(Arc(entry, entry + 1, EPSILON, part.accepts_empty))
    return arcs + [arc._replace(start=fresh + arc.start, end=fresh + arc.end) for arc in part.arcs]


def _word(fields: Fields) -> str:
    word = fields.get("W", EPSILON)
    return EPSILON if word in _NO_WORD else _unquoted(word)


def _unquoted(word: str) -> str:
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
