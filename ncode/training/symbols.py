"""Training pairs in a model's words: what both sides copy becomes a symbol, and the copies are linked."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from ncode.corpus.bitext import Link
from ncode.text.segments import BRACKET, QUOTE, Segment
from ncode.text.spans import ADDRESS, NAME, NUMBER, OPTION, PLACEHOLDER, SPAN_SYMBOLS
from ncode.text.symbols import symbol_of
from ncode.text.tokens import CAPITALS, END, WORD, Token

RARE = 1  # a word that a shard has no more often, and copies, teaches how unknown words behave

Words = tuple[str, ...]


def with_symbols(
    pairs: Sequence[tuple[Segment, Segment]], may_drop: bool, rare: int = RARE
) -> Iterator[tuple[Words, Words, list[Link]]]:
    """Unless positions must stay, quotation marks that only the target has are dropped: no translation adds any."""
    counts = Counter(token.word for source, _ in pairs for token in source.tokens)
    rare_words = {word for word, count in counts.items() if count <= rare}
    for source, target in pairs:
        theirs = target.tokens
        if may_drop and target.zones and all(token.kind != QUOTE for token in source.tokens):
            theirs = [token for token in theirs if token.kind != QUOTE]
        yield _pair(source.tokens, theirs, rare_words)


def _pair(source: Sequence[Token], target: Sequence[Token], rare_words: set[str]) -> tuple[Words, Words, list[Link]]:
    ours = [symbol_of(token.kind, token.word) for token in source]
    # On the target alone, what looks like a name or an option is more likely a word, such as the end of a compound.
    theirs = [
        kind if kind in (PLACEHOLDER, NUMBER) or (text[:2] == "--" != text and kind == OPTION) else word
        for text, kind, _, word in target
    ]
    links: list[Link] = []
    kinds = {token.kind for token in source}
    if kinds <= {WORD, END} and rare_words.isdisjoint(ours):  # as in most pairs
        return tuple(ours), tuple(theirs), links
    places = defaultdict[str, list[int]](list)
    for position, token in enumerate(target):
        places[token.text].append(position)
    for position, token in enumerate(source):
        rare = token.kind in (WORD, CAPITALS) and token.word in rare_words and token.text.isalpha()
        if (rare or token.kind in SPAN_SYMBOLS) and (same := places.get(token.text)):
            links.append((position, same.pop(0)))
            ours[position] = theirs[links[-1][1]] = NAME if rare else token.kind
    if kinds & {PLACEHOLDER, NUMBER, OPTION, ADDRESS, BRACKET, QUOTE}:
        links += _in_order(source, ours, theirs, links)
    return tuple(ours), tuple(theirs), links


def _in_order(source: Sequence[Token], ours: list[str], theirs: list[str], links: Sequence[Link]) -> Iterator[Link]:
    """Spans that the translator respelt, as `%s` to `%2$s`, and marks, where there is no doubt which is which."""
    ends = {i for i, _ in links}, {j for _, j in links}
    for symbol in sorted(
        {word for word, token in zip(ours, source, strict=True) if token.kind in (*SPAN_SYMBOLS, BRACKET, QUOTE)}
    ):
        left, right = (
            [i for i, word in enumerate(side) if word == symbol and i not in done]
            for side, done in zip((ours, theirs), ends, strict=True)
        )
        if len(left) == len(right) == 1:
            yield left[0], right[0]
