"""What every translation of a source must honour: what is copied, what stays together and what keeps its order.

Constraints are derived here alone. `native/lattice/constraints.h` enforces them in every search.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from ncode.lattice.lattice import Lattice, tokens_of
from ncode.text.segments import BRACKET, QUOTE, Zone
from ncode.text.sentence import Sentence
from ncode.text.spans import NAME, OPTION, PLACEHOLDER, SIGN, SPAN_SYMBOLS, keeps_order
from ncode.text.symbols import COPIED, FREE_QUOTE, OPERATORS, UNKNOWN_WORD, has_letter, is_glued
from ncode.text.tokens import CAPITALS, END, WORD, Token
from ncode.text.translation_options import GLOSSARY, TranslationOption

#: What the unit that reads a token must write, as `LexicalConstraint` numbers it. A bare copy has no word beside it.
ANYTHING, A_WORD, COPY, BARE_COPY, TERM = range(1, 6)
#: `kind_of` tells these from other words: one that begins with a digit, and one without a letter or a digit.
NUMERAL, PUNCTUATION = "numeral", "punctuation"

Range = tuple[int, int]
#: A position, what its unit must write, and for a copy the kind of its token.
LexicalConstraint = tuple[int, int, str]
#: Two ranges, of which the first is translated first.
Precedence = tuple[int, int, int, int]
_Lexical = dict[int, LexicalConstraint]

_TO_WRITE = dict.fromkeys(COPIED, COPY) | {END: ANYTHING, FREE_QUOTE: ANYTHING, NUMERAL: A_WORD}
_TRANSLATED = frozenset({WORD, CAPITALS, NUMERAL, UNKNOWN_WORD})
_SEPARATORS = frozenset({PUNCTUATION, BRACKET, QUOTE, END})
_NAMES = (UNKNOWN_WORD, NAME)


@dataclass(frozen=True, slots=True)
class ConstrainedSentence(Sentence):
    lexical: Sequence[LexicalConstraint] = ()
    #: Ranges whose translation is contiguous and not empty.
    zones: Sequence[Range] = ()
    precedences: Sequence[Precedence] = ()
    #: In the order of their tokens.
    options: Sequence[TranslationOption] = ()
    #: Of raw text: its tokens as they were written, and its pairs of tags or marks.
    tokens: Sequence[Token] = ()
    pairs: Sequence[Zone] = ()


@dataclass(frozen=True, slots=True)
class ConstrainedLattice(Lattice):
    lexical: Sequence[LexicalConstraint] = ()
    options: Sequence[TranslationOption] = ()  # each for one arc


def options_of(source: Sentence | Lattice) -> Sequence[TranslationOption]:
    return source.options if isinstance(source, ConstrainedSentence | ConstrainedLattice) else ()


def final_stop(source: Sentence | Lattice) -> Precedence | None:
    """What keeps the mark that ends a raw sentence last. Grammars go without: their rules hold it and its neighbour."""
    if not isinstance(source, ConstrainedSentence) or (size := len(source.tokens)) < 2 or source.tokens[-1].kind != END:
        return None
    return None if source.zones and any(end == size for _, end in source.zones) else (0, size - 1, size - 1, size)


def spellings_of(source: Sentence | Lattice) -> Sequence[str]:
    """What a search graph's copies count: the source's tokens, and after them the words of its options."""
    tokens, options = tokens_of(source), options_of(source)
    return [*tokens, *(word for option in options for word in option.spelt(tokens))] if options else tokens


def copied_tokens(source: Sentence | Lattice) -> Sequence[int | None]:
    """For each of `spellings_of`, the token that it copies, if any."""
    tokens: list[int | None] = list(range(len(tokens_of(source))))
    for option in options_of(source):
        copies = {place: option.start + token for place, token in option.copies}
        tokens += map(copies.get, range(len(option.words)))
    return tokens


def own_words_of(graph: object) -> Sequence[str]:
    """Words outside the vocabulary that a search graph spells itself, as copies that come after `spellings_of`."""
    return getattr(graph, "own_words", ())


def kind_of(token: Token) -> str:
    """All that the constraints need to know of most tokens."""
    if token.kind:
        return token.kind
    return NUMERAL if token.text[0].isdigit() else WORD if has_letter(token.text) else PUNCTUATION


def constrained_text(
    sentence: Sentence,
    tokens: Sequence[Token],
    kinds: Sequence[str],
    numbers: Sequence[int],
    pairs: Sequence[Zone],
    options: Sequence[TranslationOption],
) -> ConstrainedSentence:
    """For raw text. `kinds` come from `kind_of`, and `numbers` rise as words get rarer.

    `pairs` of tags or marks may reach beyond the tokens, where these are a chunk of a long segment.
    """
    size = len(tokens)
    lexical: _Lexical = {}
    zones: list[Range] = []
    precedences: list[Precedence] = []
    if not pairs and size > 1 and kinds[-1] == END and not any(kinds[:-1]):  # a shortcut for a plain sentence
        lexical[size - 1] = size - 1, ANYTHING, ""
    elif _TRANSLATED.isdisjoint(kinds):  # there is no word to translate, so all is copied in order
        lexical = {position: (position, BARE_COPY, SIGN) for position in range(size)}
        precedences = [(position - 1, position, position, size) for position in range(1, size)]
    elif pairs or any(kinds):
        special = [position for position, kind in enumerate(kinds) if kind]
        lexical = _lexical_constraints(kinds, special)
        zones, precedences = _order_constraints(tokens, kinds, special, pairs, lexical)
    if options:
        options = _admit_options(options, lexical, zones, precedences)
    for zone in (*zones, (0, size)):
        _require_a_word(sentence.words, numbers, zone, lexical)
    columns = sentence.words, sentence.tags, sentence.heads, sentence.relations, sentence.text
    return ConstrainedSentence(*columns, tuple(lexical.values()), zones, precedences, options, tokens, pairs)


def constrained_words(sentence: Sentence, options: Sequence[TranslationOption]) -> Sentence:
    """For tokenised text, where only terms constrain the search."""
    if not options:
        return sentence
    lexical: _Lexical = {}
    zones: list[Range] = []
    precedences: list[Precedence] = []
    options = _admit_options(options, lexical, zones, precedences)
    columns = sentence.words, sentence.tags, sentence.heads, sentence.relations, sentence.text
    return ConstrainedSentence(*columns, tuple(lexical.values()), zones, precedences, options)


def constrained_lattice(lattice: Lattice, options: Sequence[TranslationOption]) -> Lattice:
    terms = tuple((option.start, TERM, "") for option in options if option.kind == GLOSSARY)
    return ConstrainedLattice(lattice.arcs, lattice.accepts_empty, lattice.key, terms, options) if options else lattice


def cuts(stretch: Range, zone: Range) -> bool:
    """Whether an edge of the zone lies inside the stretch."""
    return stretch[0] < zone[0] < stretch[1] or stretch[0] < zone[1] < stretch[1]


def _lexical_constraints(kinds: Sequence[str], special: Sequence[int]) -> _Lexical:
    lexical, last = {}, len(kinds) - 1
    for position in special:
        if to_write := _TO_WRITE.get(kind := kinds[position]):
            lexical[position] = position, to_write, kind if to_write == COPY else ""
        elif kind == PUNCTUATION and (
            position == last or (position and kinds[position - 1] in SPAN_SYMBOLS and kinds[position + 1] in COPIED)
        ):  # it ends the segment, or keeps two copies apart
            lexical[position] = position, ANYTHING, ""
        if (
            kind in _SEPARATORS
            and position + 1 < last
            and not kinds[position + 1]
            and kinds[position + 2] in _SEPARATORS
        ):
            lexical[position + 1] = position + 1, A_WORD, ""  # it stands alone, like an item of a list
    return lexical


def _order_constraints(
    tokens: Sequence[Token], kinds: Sequence[str], special: Sequence[int], pairs: Sequence[Zone], lexical: _Lexical
) -> tuple[list[Range], list[Precedence]]:
    """Nothing moves across a wall. Copies that must touch their neighbours become bare in `lexical`."""
    size = len(tokens)
    walls: set[int] = set()
    joints: set[int] = set()  # tokens that are one thing with the token before them
    ordered: list[int] = []
    beside: list[Range] = []  # neighbours that keep their order
    for position in special:
        kind, after = kinds[position], position + 1
        if kind == SIGN or (kind == END and after < size):
            walls.update((position, after))
        elif kind in (PLACEHOLDER, OPTION):
            joints.update([each for each in (position, after) if 0 < each < size and is_glued(tokens, each)])
        elif kind in _NAMES and after < size and kinds[after] in _NAMES:
            joints.add(after)
        elif kind == PUNCTUATION and tokens[position].text in OPERATORS:
            beside += [(each, each + 1) for each in (position - 1, position) if 0 <= each < size - 1]
        if kind == BRACKET or kind in SPAN_SYMBOLS:
            ordered.append(position)
    if not (pairs or walls or joints or beside or len(ordered) > 1):
        return [], []

    zones, marks, bare = {(0, size)}, set[int](), list[int]()
    for start, end, tags in pairs:
        zones.add((max(start, 0), min(end, size)))
        walls.update([end] * (start < 0), [start] * (end > size))
        if not tags:
            walls.update((start + 1, end - 1))
            marks.update((start, end - 1))
            bare += (start, end - 1) if end - start == 2 else ()  # nothing may come into an empty pair
    for start, end in _runs(joints.difference(*zones)):
        zones.add((start, end))
        walls.update(range(start + 1, end))
        bare += range(start, end)
    lexical.update((i, (i, BARE_COPY, kinds[i])) for i in bare if 0 <= i < size and kinds[i] in COPIED)

    nested = sorted(zones, key=lambda zone: zone[1] - zone[0])
    precedences = [_wall(nested, wall) for wall in sorted(walls) if 0 < wall < size]
    ordered = [i for i in ordered if i not in marks and (kinds[i] == BRACKET or keeps_order(tokens[i].word))]
    beside += [
        (a, a + 1)
        for start, end, tags in pairs
        for a in (start - 1, end - 1)
        if not tags and 0 <= a < size - 1 and {kinds[a], kinds[a + 1]} == {PLACEHOLDER, BRACKET}
    ]  # a placeholder stays on its side of the brackets next to it
    return nested[:-1], precedences + [_in_order(nested, a, b) for a, b in (*pairwise(ordered), *beside)]


def _runs(joints: set[int]) -> Iterator[Range]:
    for start in sorted([joint - 1 for joint in joints if joint - 1 not in joints]):
        end = start + 1
        while end in joints:
            end += 1
        yield start, end


def _wall(nested: Sequence[Range], position: int) -> Precedence:
    """As in Moses, a wall holds within the innermost zone around it."""
    start, end = next(zone for zone in nested if zone[0] < position < zone[1])
    return start, position, position, end


def _in_order(nested: Sequence[Range], a: int, b: int) -> Precedence:
    """Each token takes along the zones that hold it and not the other. Else a path could enter one and be stuck."""
    around_a = [(a, a + 1), *(zone for zone in nested if zone[0] <= a < zone[1] <= b)]
    around_b = [(b, b + 1), *(zone for zone in nested if a < zone[0] <= b < zone[1])]
    return *around_a[-1], *around_b[-1]


def _admit_options(
    options: Sequence[TranslationOption], lexical: _Lexical, zones: list[Range], precedences: list[Precedence]
) -> list[TranslationOption]:
    """The options that honour the constraints. A term always does: it becomes a zone, and overrides what is in it."""
    terms = sorted({(option.start, option.end) for option in options if option.kind == GLOSSARY})
    for start, end in terms:
        lexical.update((position, (position, TERM, "")) for position in range(start, end))
        precedences += [(start, wall, wall, end) for wall in range(start + 1, end)]
        zones[:] = [zone for zone in zones if not cuts((start, end), zone)]
    kept = [option for option in sorted(options) if option.kind == GLOSSARY or _is_faithful(option, lexical, zones)]
    zones += [term for term in terms if term[1] - term[0] > 1 and term not in zones]
    return kept


def _is_faithful(option: TranslationOption, lexical: _Lexical, zones: Sequence[Range]) -> bool:
    """It must make each copy that its tokens need. It may cross a zone only at marks that it copies, or in a name."""
    own = [lexical[token] for token in range(option.start, option.end) if token in lexical]
    needed = [(token - option.start, write) for token, write, kind in own if write >= COPY and kind != UNKNOWN_WORD]
    if len(own) < 2 and not option.copies and option.end - option.start == 1:  # as with every guess
        return not needed
    marks = {token for token, _, kind in own if kind in (BRACKET, QUOTE)}
    unknown = {token for token, _, kind in own if kind == UNKNOWN_WORD}
    return needed == [(token, COPY) for _, token in option.copies if option.start + token not in unknown] and all(
        {start, end - 1} <= marks or unknown.issuperset(range(start, end))
        for start, end in zones
        if cuts((option.start, option.end), (start, end))
    )


def _require_a_word(words: Sequence[str], numbers: Sequence[int], zone: Range, lexical: _Lexical) -> None:
    """A zone must not be dropped, so require a translation of its rarest word, unless it copies an unknown one."""
    start, end = zone
    for position, _, kind in lexical.values():
        if kind == UNKNOWN_WORD and start <= position < end:
            return
    rarest = numbers.index(max(numbers[start:end]), start)
    if rarest not in lexical and words[rarest].isalpha():
        lexical[rarest] = rarest, A_WORD, ""
    elif free := [(has_letter(words[i]), numbers[i], i) for i in range(start, end) if i not in lexical]:
        is_word, _, rarest = max(free)
        lexical[rarest] = rarest, A_WORD if is_word else ANYTHING, ""
