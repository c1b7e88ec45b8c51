"""A finished hypothesis as the model's words, linked to the source's. One that breaks a promise is refused."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from ncode.pretrained.beam_search import Hypothesis
from ncode.pretrained.masking import Text
from ncode.pretrained.reliable_words import ReliableWords, folded, has_stem, stem_of
from ncode.pretrained.source import MaskedSource
from ncode.pretrained.steering import Steering
from ncode.text.memo import Memo
from ncode.text.spans import NAME, NUMBER, OPTION, PLACEHOLDER, SIGN, TAG
from ncode.text.symbols import UNKNOWN_WORD, has_letter, is_glued
from ncode.text.tokens import CAPITALS

#: A translation with at least this posterior links its word. A token with so much in all should not go untranslated.
LIKELY, NEARLY_ALWAYS = 0.1, 0.8
SHORTEST_PART = 5  # a word with more letters beside its stem may be a compound
OUTSIDE = -1  # the region of what stands in no pair of marks


class Broken(Exception):
    """A hypothesis breaks a promise. It may lack the translations of some positions, or have invented some words."""

    def __init__(self, promise: str, lacking: Sequence[int] = (), invented: Sequence[Word] = ()) -> None:
        super().__init__(promise)
        self.lacking, self.invented = lacking, invented


@dataclass(slots=True)
class Word:
    text: str
    steps: Sequence[Hypothesis]  # its subwords'
    region: int = OUTSIDE  # the position of the innermost opening mark around it
    copy: int | None = None  # the position that it copies
    links: set[int] = field(default_factory=set)
    supported: bool = False  # whether the lattice has it too, in some form


class Reader:
    def __init__(self, source: MaskedSource, steering: Steering, text: Text, reliable: ReliableWords | None) -> None:
        self._source, self._steering, self._text, self._reliable = source, steering, text, reliable
        self._regions = [OUTSIDE] * len(source.tokens)
        self._closing = {start: end - 1 for start, end, tags in source.pairs if not tags}
        for start, last in self._closing.items():
            self._regions[start + 1 : last] = [start] * (last - start - 1)
        self._free = [i for i in range(len(source.tokens)) if i not in source.symbols and i not in source.in_terms]
        required = reliable.required(source.words) if reliable else {}
        self._required = {position: required[position] for position in self._free if position in required}
        self._common = {
            position for position in self._required if reliable and reliable.is_common(source.words[position])
        }
        self._stems_in = Memo(self._find_stems)
        self._stems: dict[str, dict[int, float]] = {}
        for position in self._free:
            for word, posterior in (*steering.translations[position].items(), (source.words[position], LIKELY)):
                shares = self._stems.setdefault(stem_of(word), {})
                shares[position] = shares.get(position, 0.0) + posterior
            for stem in self._required.get(position, ()):
                shares = self._stems.setdefault(stem, {})
                shares[position] = max(shares.get(position, 0.0), LIKELY)

    def read(self, hypothesis: Hypothesis) -> list[Word]:
        words = self._words(hypothesis)
        self._find_terms(words)
        self._link(words)
        self._check_copies(words)
        self._check_words(words)
        self._check_tags(words)
        return words

    def untranslated(self, words: Sequence[Word]) -> list[int]:
        """The positions of words that the lattice nearly always translates, and these words do not."""
        linked, translations = {position for word in words for position in word.links}, self._steering.translations
        return [
            position
            for position in self._free
            if position not in linked and has_letter(self._source.words[position])
            if sum(translations[position].values()) > NEARLY_ALWAYS
        ]

    def _find_stems(self, word: str) -> list[str]:
        word = folded(word)
        return [stem for stem in self._stems if stem in word and has_stem(word, stem)]

    def _words(self, hypothesis: Hypothesis) -> list[Word]:
        subwords, source, regions = self._text.subwords, self._source, [OUTSIDE]
        words: list[Word] = []
        for is_symbol, run in groupby(hypothesis.steps()[:-1], lambda step: subwords.is_symbol(step.subwords[-1])):
            if not is_symbol:
                words += self._cut(list(run), regions[-1])
                continue
            for step in run:
                position = (step.written ^ (step.parent.written if step.parent else 0)).bit_length() - 1
                if position < 0:  # a hypothesis that left the best path after that took two like marks in another order
                    raise Broken("symbols")
                if position == self._closing.get(regions[-1]):
                    regions.pop()
                words.append(Word(source.words[position], [step], regions[-1], position, {position}, supported=True))
                if position in self._closing:
                    regions.append(position)
        first = next((word for word in words if has_letter(word.text)), None)
        if first and first.copy is None and self._steering.begins_with_capital:
            # The model's words have the case of the inside of a sentence. The writer gives the capital back.
            usual = self._text.preprocessor.target_side.casing.at_starts([first.text])[0]
            first.text = usual if usual.capitalize() == first.text else first.text
        return words

    def _cut(self, steps: Sequence[Hypothesis], region: int) -> list[Word]:
        """Each subword goes to the word in which it ends."""
        pieces = [self._text.subwords.text(step.subwords[-1:]) for step in steps]
        words: list[Word] = []
        text, done, taken, end = "".join(pieces), 0, 0, 0
        for token in self._text.cut(text):
            if token.kind in (PLACEHOLDER, OPTION, TAG, NUMBER) and not self._is_known(token.text):
                raise Broken("an invented span")
            found = text.find(token.text, done)
            done, first = (found + len(token.text) if found >= 0 else done), taken
            while taken < len(steps) and end < done:
                end, taken = end + len(pieces[taken]), taken + 1
            if token.text == "-" and words and not token.space and text[done : done + 1] == " ":
                # A compound whose end is left out, as in `pre- and postwar`. The writer would close the gap.
                words[-1] = Word(words[-1].text + "-", [*words[-1].steps, *steps[first:taken]], region)
            else:
                words.append(Word(token.text, steps[first:taken], region))
        return words

    def _is_known(self, text: str) -> bool:
        """Whether it translates a token that is not copied, as `3` may `three`."""
        source = self._source
        terms = (word for options in source.terms.values() for option in options for word in option.words)
        return not source.is_raw or stem_of(text) in self._stems or text in terms

    def _find_terms(self, words: list[Word]) -> None:
        """Each term gets the spelling of its glossary."""
        for (start, end), options in sorted(self._source.terms.items(), key=lambda term: -len(term[1][0].words)):
            listed = {"".join(folded("".join(option.words)).split()): option.words for option in options}
            longest = max(map(len, listed))
            stretches = ((a, b) for a in range(len(words)) for b in range(a + 1, min(a + longest, len(words)) + 1))
            for first, last in stretches:
                found = words[first:last]
                spelling = listed.get(folded("".join(word.text for word in found)))
                if spelling and not any(word.links or word.region != self._regions[start] for word in found):
                    steps = [[step for word in found for step in word.steps], *[[]] * (len(spelling) - 1)]
                    words[first:last] = [
                        Word(text, own, self._regions[start], None, set(range(start, end)), supported=True)
                        for text, own in zip(spelling, steps, strict=True)
                    ]
                    break
            else:
                raise Broken("a term", range(start, end))

    def _link(self, words: Sequence[Word]) -> None:
        """The lattice's links come first. The network's attention chooses among them, and links the other tokens."""
        source, attended = self._source, list[tuple[Word, int]]()
        for word in words:
            if word.links or not word.steps:
                continue
            attention = np.array([step.attention for step in word.steps])[:, : len(source.owners)]
            stems, by_token = (
                self._stems_in[word.text],
                np.bincount(source.owners, attention.sum(axis=0), len(source.tokens)),
            )
            word.supported = bool(stems)
            for stem in stems:
                near = [
                    i for i, share in self._stems[stem].items() if share >= LIKELY and self._regions[i] == word.region
                ]
                word.links.update([max(near, key=by_token.item)] if near else ())
            if not word.links or len(word.text) - max(map(len, stems)) > SHORTEST_PART:  # it may translate more
                attended += [(word, source.owners[place]) for place in attention.argmax(axis=1).tolist()]
            unknown = (i for i in word.links if source.tokens[i].kind == UNKNOWN_WORD)
            word.copy = next((i for i in unknown if source.tokens[i].text == word.text), None)
        left = set(self._free).difference(*(word.links for word in words))
        for word, position in attended:
            alike = self._regions[position] == word.region and has_letter(word.text) == has_letter(
                source.words[position]
            )
            if position in left and alike and word.copy is None:
                word.links.add(position)
        # The writer gives capitals to a word that is linked to capitals, unless the network has chosen one itself.
        shouted = {i for word in words if word.text.isupper() for i in word.links if source.tokens[i].kind == CAPITALS}
        for word in words:
            word.links -= set() if word.text.isupper() else shouted

    def _check_copies(self, words: Sequence[Word]) -> None:
        """What the source writes as one thing, like `%dkB` or two names in a row, stays together."""
        source, tokens = self._source, self._source.tokens
        places = {word.copy: place for place, word in enumerate(words) if word.copy in source.symbols}
        for right in range(1, len(tokens)) if source.is_raw and places else ():
            left = right - 1
            if left in places and right in places:
                in_a_row = tokens[left].kind == tokens[right].kind in (NAME, SIGN) or right == self._closing.get(left)
                if places[right] != places[left] + 1 and (in_a_row or is_glued(tokens, right)):
                    raise Broken("a run of copies")
            elif (left in places or right in places) and is_glued(tokens, right):
                beside = places[left] + 1 if left in places else places[right] - 1
                if not 0 <= beside < len(words) or beside in places.values() or not has_letter(words[beside].text):
                    raise Broken("a glued copy")

    def _check_words(self, words: Sequence[Word]) -> None:
        source, regions = self._source, self._regions
        own = [(word.region, folded(word.text)) for word in words if word.copy not in source.symbols]
        worded = {regions[position] for position in self._free if has_letter(source.words[position])}
        if not own or not worded <= {region for region, word in own if has_letter(word)}:
            raise Broken("an empty zone")
        last = len(source.tokens) - 1
        if source.is_raw and last in self._free and not has_letter(source.words[last]) and has_letter(words[-1].text):
            raise Broken("the final mark", [last])
        # The network knows more translations than the corpus, so any word that is linked to a rarer one will do.
        met = {position for word in words for position in word.links} - self._common
        required = {
            position: (regions[position], stems) for position, stems in self._required.items() if position not in met
        }
        short = Counter(required.values())
        for region, stems in short:
            short[region, stems] -= sum(
                any(has_stem(word, stem) for stem in stems) for where, word in own if where == region
            )
        lacking = [position for position, need in required.items() if short[need] > 0]
        unexplained = [word for word in words if not word.supported and not word.links]
        names = self._reliable.invented(source.words, [word.text for word in unexplained]) if self._reliable else []
        # A word that the lattice does not know may call for any.
        unknown = sum(len(token.text.split()) for token in source.tokens if token.kind == UNKNOWN_WORD)
        invented = [word for word in unexplained if word.text in names and len(names) > unknown]
        if lacking or invented:
            raise Broken("a reliable word", lacking, invented)

    def _check_tags(self, words: Sequence[Word]) -> None:
        """The writer puts a pair of tags around the words that are linked to what it held."""
        zones = [set(range(start, end)) for start, end, tags in self._source.pairs if tags]
        for zone in zones:
            inside = [place for place, word in enumerate(words) if word.links & zone]
            held = [word for word in words[inside[0] : inside[-1] + 1] if word.links] if inside else []
            # A compound may reach out of a pair, but not into another.
            apart = set[int]().union(*(other for other in zones if other.isdisjoint(zone)))
            if not held or any(word.links.isdisjoint(zone) or word.links & apart for word in held):
                raise Broken("a pair of tags")
