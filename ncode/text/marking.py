"""A segment as the search gets it: words, with what must be copied, what stays together and what keeps its order."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from ncode.text.chunks import chunk_sentence
from ncode.text.segments import BRACKET, QUOTE, Segment, Zone
from ncode.text.sentence import Sentence
from ncode.text.spans import NAME, SIGN, SPAN_SYMBOLS, keeps_order
from ncode.text.symbols import COPIED, FREE_QUOTE, UNKNOWN_WORD, has_letter, is_glued
from ncode.text.tokens import CAPITALS, END, WORD, Token
from ncode.text.translation_options import GLOSSARY, TranslationOption

#: What the unit that reads a token must write, as in `native/lattice/constraints.h`.
ANYTHING, A_WORD, COPY, BARE_COPY, TERM = range(1, 6)

Range = tuple[int, int]


@dataclass(frozen=True, slots=True)
class MarkedSentence(Sentence):
    #: A position, what its unit must write, and for a copy the kind of its token.
    needs: tuple[tuple[int, int, str], ...] = ()
    #: Stretches whose translation is contiguous and not empty.
    zones: tuple[Range, ...] = ()
    #: Two stretches, of which the first is translated first.
    precedences: tuple[tuple[int, int, int, int], ...] = ()
    #: In the order of their tokens.
    options: tuple[TranslationOption, ...] = ()


def marked_chunks(segment: Segment, sentence: Sentence, limit: int) -> list[MarkedSentence]:
    """`sentence` has the segment's words, and its parse if there is one."""
    if len(segment.tokens) <= limit:
        return [mark(segment.tokens, segment.zones, sentence)]
    chunks, start, active, ahead = [], 0, list[Zone](), segment.zones[::-1]
    for chunk in chunk_sentence(sentence, limit):
        end = start + len(chunk.words)
        while ahead and ahead[-1].start < end:
            active.append(ahead.pop())
        zones = [Zone(zone.start - start, zone.end - start, zone.tags) for zone in active]
        chunks.append(mark(segment.tokens[start:end], zones, chunk))
        start, active = end, [zone for zone in active if zone.end > end]
    return chunks


def mark(tokens: Sequence[Token], pairs: Sequence[Zone], sentence: Sentence) -> MarkedSentence:
    """A pair may reach beyond the tokens, where they are a chunk of a long segment."""
    columns = sentence.words, sentence.tags, sentence.heads, sentence.relations, sentence.text
    size, special = len(tokens), [position for position, token in enumerate(tokens) if token.kind]
    if not pairs and size > 1 and special == [size - 1] and tokens[-1].kind == END:
        return MarkedSentence(*columns, ((size - 1, ANYTHING, ""),))
    if not any(token.kind in (WORD, CAPITALS, UNKNOWN_WORD) and has_letter(token.text) for token in tokens):
        return _literal(tokens, sentence)

    needs = {position: (COPY, tokens[position].kind) for position in special if tokens[position].kind in COPIED}
    needs |= {position: (ANYTHING, "") for position in special if tokens[position].kind in (END, FREE_QUOTE)}
    needs |= {i: (A_WORD, "") for i, token in enumerate(tokens) if not token.kind and token.text[0].isdigit()}
    if tokens[-1].kind == WORD and not has_letter(tokens[-1].text):
        needs.setdefault(size - 1, (ANYTHING, ""))
    for position in special:  # a sign between two copies keeps them apart
        between = position + 2 < size and tokens[position].kind in SPAN_SYMBOLS and tokens[position + 2].kind in COPIED
        if between and not tokens[position + 1].kind and not has_letter(tokens[position + 1].text):
            needs[position + 1] = ANYTHING, ""
    zones, walls = {(0, size)}, set[int]()
    for start, end, tags in pairs:
        zones.add((max(start, 0), min(end, size)))
        walls.update(() if tags else (start + 1, end - 1), [end] * (start < 0), [start] * (end > size))
    for position in special:
        if tokens[position].kind == SIGN or (tokens[position].kind == END and position + 1 < size):
            walls.update((position, position + 1))
    for start, end in _blocks(tokens, special, {edge for zone in zones for edge in zone}):
        zones.add((start, end))
        walls.update(range(start + 1, end))
        needs |= {i: (BARE_COPY, tokens[i].kind) for i in range(start, end) if tokens[i].kind in COPIED}
    for start, end, tags in pairs:
        if not tags and end - start == 2:  # nothing may come into an empty pair
            needs |= {
                i: (BARE_COPY, tokens[i].kind) for i in (start, end - 1) if 0 <= i < size and tokens[i].kind in COPIED
            }

    nested = sorted(zones, key=lambda zone: zone[1] - zone[0])
    precedences = [_wall(nested, wall) for wall in sorted(walls) if 0 < wall < size]
    framing = {edge for start, end, tags in pairs if not tags for edge in (start, end - 1)}
    ordered = [position for position in special if position not in framing and _is_ordered(tokens[position])]
    precedences += [_lifted(nested, a, b) for a, b in pairwise(ordered)]
    rows = tuple((position, *need) for position, need in sorted(needs.items()))
    return MarkedSentence(*columns, rows, tuple(nested[:-1]), tuple(precedences))


def with_options(chunks: Sequence[Sentence], options: Sequence[TranslationOption]) -> Iterator[Sentence]:
    """The options count the tokens of all chunks."""
    start = 0
    for chunk in chunks:
        end = start + len(chunk.words)
        own = sorted(option.moved(-start) for option in options if start <= option.start and option.end <= end)
        yield _offered(chunk, own) if own else chunk
        start = end


def _offered(chunk: Sentence, options: Sequence[TranslationOption]) -> MarkedSentence:
    """A term is a zone that keeps its order, and takes the place of what its tokens needed."""
    if not isinstance(chunk, MarkedSentence):
        columns = chunk.words, chunk.tags, chunk.heads, chunk.relations, chunk.text
        if all(option.kind != GLOSSARY and not option.copies for option in options):  # there is nothing to check
            return MarkedSentence(*columns, options=tuple(options))
        chunk = MarkedSentence(*columns)
    terms = sorted({(option.start, option.end) for option in options if option.kind == GLOSSARY})
    needs = {row[0]: row for row in chunk.needs} | {i: (i, TERM, "") for term in terms for i in range(*term)}
    zones = [zone for zone in chunk.zones if not any(cuts(term, zone) for term in terms)]
    walls = [(start, wall, wall, end) for start, end in terms for wall in range(start + 1, end)]
    kept = tuple(option for option in options if option.kind == GLOSSARY or _is_faithful(option, needs, zones))
    zones += [term for term in terms if term[1] - term[0] > 1 and term not in zones]
    rows, precedences = tuple(sorted(needs.values())), (*chunk.precedences, *walls)
    return replace(chunk, needs=rows, zones=tuple(zones), precedences=precedences, options=kept)


def _is_faithful(option: TranslationOption, needs: Mapping[int, tuple[int, int, str]], zones: Sequence[Range]) -> bool:
    """It makes each copy, and reaches across no zone's edge but marks that it copies and runs of unknown words."""
    own = [needs[token] for token in range(option.start, option.end) if token in needs]
    pinned = [(token - option.start, need) for token, need, kind in own if need >= COPY and kind != UNKNOWN_WORD]
    marks = {token for token, _, kind in own if kind in (BRACKET, QUOTE)}
    unknown = {token for token, _, kind in own if kind == UNKNOWN_WORD}
    return pinned == [(token, COPY) for _, token in option.copies if option.start + token not in unknown] and all(
        {start, end - 1} <= marks or unknown.issuperset(range(start, end))
        for start, end in zones
        if cuts(option[:2], (start, end))
    )


def cuts(stretch: Range, zone: Range) -> bool:
    """Whether an edge of the zone lies inside the stretch."""
    return stretch[0] < zone[0] < stretch[1] or stretch[0] < zone[1] < stretch[1]


def _literal(tokens: Sequence[Token], sentence: Sentence) -> MarkedSentence:
    """Without a word there is nothing to translate."""
    size = len(tokens)
    needs = tuple((position, BARE_COPY, SIGN) for position in range(size))
    walls = tuple((position - 1, position, position, size) for position in range(1, size))
    return MarkedSentence(
        sentence.words, sentence.tags, sentence.heads, sentence.relations, sentence.text, needs, (), walls
    )


def _blocks(tokens: Sequence[Token], special: Sequence[int], edges: set[int]) -> Iterator[Range]:
    """Runs of tokens that keep their order and let nothing in between."""
    joints = {
        position
        for near in special
        for position in (near, near + 1)
        if 0 < position < len(tokens) and position not in edges
        if is_glued(tokens, position) or {tokens[position - 1].kind, tokens[position].kind} <= {UNKNOWN_WORD, NAME}
    }
    for start in sorted(joint - 1 for joint in joints if joint - 1 not in joints):
        end = start + 1
        while end in joints:
            end += 1
        yield start, end


def _is_ordered(token: Token) -> bool:
    return token.kind == BRACKET or (token.kind in SPAN_SYMBOLS and keeps_order(token.text))


def _wall(nested: Sequence[Range], position: int) -> tuple[int, int, int, int]:
    """As in Moses, a wall holds within the innermost zone around it."""
    start, end = next(zone for zone in nested if zone[0] < position < zone[1])
    return start, position, position, end


def _lifted(nested: Sequence[Range], a: int, b: int) -> tuple[int, int, int, int]:
    """A token takes along the zones that hold it and not the other, or a path could enter one and be stuck."""
    around_a = [(a, a + 1), *(zone for zone in nested if zone[0] <= a < zone[1] <= b)]
    around_b = [(b, b + 1), *(zone for zone in nested if a < zone[0] <= b < zone[1])]
    return *around_a[-1], *around_b[-1]
