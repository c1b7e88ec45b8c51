"""Word alignment of a layer's pairs by the usual aligner, with what the model below knows of their words as a prior.

The prior is more pairs, of one word each: a source word comes with each of its translations as often as it is likely.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from ncode.alignment.aligner import align_one_way, symmetrize
from ncode.corpus.bitext import Text, flatten, unflatten
from ncode.corpus.morphology import find_stems
from ncode.corpus.vocabulary import Vocabulary
from ncode.decoder.decoding import decode
from ncode.decoder.layers import AlignedPair
from ncode.storage.folder import LEXICON
from ncode.text.sentence import Sentence
from ncode.text.symbols import SYMBOLS
from ncode.translation.lexicon import Lexicon
from ncode.translation.translator import Translator

PRIOR_PAIRS = 6  # for each source word
USUAL = 0.3  # p(target | source)
STEM = 4  # letters, at least
MOST_HELPED = 30_000  # pairs whose words get a prior; more need none
#: For a source word, how likely some target words in lower case are as its translation.
Shares = defaultdict[str, float]


def align(pairs: Sequence[AlignedPair], translator: Translator, seed: int) -> list[AlignedPair]:
    """The pairs with all their links. Those of copies, which they come with, stay."""
    if not pairs:
        return []
    shares = dict(_shares(pairs[:MOST_HELPED], translator))
    sides = [*((pair.source, pair.target) for pair in pairs), *_prior(shares)]
    source, target = (_text(pair[side] for pair in sides) for side in (0, 1))
    ways = (align_one_way(source, target, seed, reverse, len(sides) - len(pairs)) for reverse in (False, True))
    links = symmetrize(source, target, *ways)
    return [_with_links(pair, found, shares) for pair, found in zip(pairs, unflatten(*links), strict=False)]


def _text(sentences: Iterable[Sequence[str]]) -> Text:
    """The forms of a word count as one."""
    words = Vocabulary()
    numbers, starts = flatten([words.add(word.lower()) for word in sentence] for sentence in sentences)
    return Text(find_stems(words.words)[numbers], starts)


def _with_links(pair: AlignedPair, found: Iterable[Sequence[int]], shares: Mapping[str, Shares]) -> AlignedPair:
    """A symbol is linked to its copy alone. Any other word that is left over takes a likely translation."""
    links = [(i, j) for i, j in pair.links]
    for i, j in found:
        is_free = not any(i == other[0] or j == other[1] for other in links)
        if {pair.source[i], pair.target[j]}.isdisjoint(SYMBOLS) or (is_free and pair.source[i] == pair.target[j]):
            links.append((i, j))
    # Where a word's usual translation is among its links, one that lies apart and has no support is likely wrong.
    support = {
        (i, j): shares[pair.source[i]].get(pair.target[j].lower(), 0) for i, j in links if pair.source[i] in shares
    }
    usual = {i: j for (i, j), share in support.items() if share >= USUAL}
    links = [(i, j) for i, j in links if support.get((i, j), 1) or abs(usual.get(i, j) - j) <= 1]
    sources, targets = ({link[side] for link in links} for side in (0, 1))
    for i, word in enumerate(pair.source):
        if i not in sources and len(word) >= STEM and word not in SYMBOLS and (own := shares.get(word)):
            share, _, j = max((own.get(other.lower(), 0), j not in targets, j) for j, other in enumerate(pair.target))
            links += [(i, j)] * (share > 0 and len(pair.target[j]) >= STEM and pair.target[j] not in SYMBOLS)
    # One that is still left is likely in the compound that a neighbour is linked to, as that is no usual translation.
    left = {i for i, word in enumerate(pair.source) if len(word) >= STEM and word.isalpha()} - {i for i, _ in links}
    for i, j in [link for link in links if len(pair.target[link[1]]) > 2 * STEM and support.get(link, 0) < USUAL]:
        links += [(other, j) for other in left & {i - 1, i + 1} if pair.target[j] not in SYMBOLS]
    return pair._replace(links=sorted(set(links)))


def _prior(shares: Mapping[str, Shares]) -> Iterator[tuple[Sequence[str], Sequence[str]]]:
    for word, own in shares.items():
        for other, share in sorted(own.items()):
            yield from [([word], [other])] * max(round(PRIOR_PAIRS * share), 1)


def _shares(pairs: Sequence[AlignedPair], translator: Translator) -> Iterator[tuple[str, Shares]]:
    """A translation also speaks for the words in its source's pairs that hold its stem: its forms and compounds."""
    beside = defaultdict[str, set[str]](set)
    for pair in pairs:
        targets = [word.lower() for word in pair.target]
        for word in pair.source:
            beside[word].update(targets)
    for word, known in _translations(beside, translator):
        shares = Shares(float, {word.lower(): 1.0} if word.lower() in beside[word] else {})
        for translation, share in (*known.items(), (word, 0.0)):
            if (translation := translation.lower()) in beside[word] or PRIOR_PAIRS * share > 0.5:
                shares[translation] += share
            if len(stem := translation[: max(STEM, len(translation) - 2)]) >= STEM or translation == word.lower():
                for other in [other for other in beside[word] if stem in other]:
                    if len(stem) >= STEM or stem in other.split("-"):
                        shares[other] = max(shares[other], 0.01)
        yield word, shares


def _translations(words: Iterable[str], translator: Translator) -> Iterator[tuple[str, Mapping[str, float]]]:
    """With p(target | source). A model of format 1 has no lexicon, so it translates each word."""
    folder, target_words = translator.folder, translator.engine.target_words
    lexicon = Lexicon(folder) if LEXICON in folder.parts else None
    for word in words:
        if lexicon:
            shares = {entry.target: entry.forward for entry in lexicon.translations(word) if entry.forward > 0.01}
        else:
            shares = dict.fromkeys(decode(translator.engine, Sentence((word,))).words, 0.5)
        for number in (number for layer in folder.layers for number in layer.linked_words(word, PRIOR_PAIRS)):
            shares[target_words[number]] = shares.get(target_words[number], 0) + 1 / PRIOR_PAIRS
        yield word, shares
