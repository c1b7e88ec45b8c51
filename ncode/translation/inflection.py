"""The forms of a glossary's terms, by analogy with the words of the model's lexicon."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ncode.lazy import cached_property
from ncode.text.memo import Memo
from ncode.translation.lexicon import Lexicon

SAMPLE = 20_000  # of the source's commonest words
WELL_KNOWN = 3000  # so many of them show the usual forms of their translations
SHORTEST_STEM, LONGEST_ENDING = 3, 3  # letters
FEWEST_EXAMPLES = 3  # words, for a change of ending to be a rule
MAIN_SHARE = 0.25  # of a word's links, for a translation of it to serve as an example
VOTERS = 6  # examples
LEAST_SHARE = 0.05  # of the likeliest form's votes, for another to be offered

#: The letters that a word loses at its end, and those that it gains.
Change = tuple[str, str]


class Form(NamedTuple):
    word: str
    share: float  # relative to the likeliest form
    scored_as: str  # if it is unknown, the same form of a known word, which the words around it can agree with


class Inflection:
    """All is worked out when a glossary is first used."""

    def __init__(self, lexicon: Lexicon) -> None:
        self._lexicon = lexicon
        self.bases, self.forms = Memo(self._bases), Memo(self._forms)

    def _forms(self, term: tuple[str, bool]) -> Sequence[Form]:
        """Those that a target may take, if its source is inflected or not: as the words do that end most like it."""
        target, is_inflected = term
        endings = _endings(target) if target.isalpha() and not target.isupper() else []
        examples = list(dict.fromkeys(each for ending in endings for each in self._examples.get(ending, ())))[:VOTERS]
        shares, alike = defaultdict[str, float](float), dict[str, str]()
        for rank, (like, *sources) in enumerate(examples, 1):
            for word, share, _ in self._lexicon.translations(sources[is_inflected]):
                if (change := _change(like, word)) and target.endswith(change[0]):
                    shares[form := target.removesuffix(change[0]) + change[1]] += share / rank**0.5
                    alike.setdefault(form, word)
        usual = target
        if is_inflected:
            shares[target] /= 2  # translators often leave a plural out
            usual = max(shares, key=shares.__getitem__)
        # Analogy errs too often to make up more than the one word that is needed.
        numbers, most = self._lexicon.target.numbers, max(shares.values(), default=1)
        others = [
            form
            for form in shares
            if form in numbers and form not in (usual, target) and shares[form] >= LEAST_SHARE * most
        ]
        first = Form(usual, 1.0, usual if usual in numbers else alike.get(usual, usual))
        return [first, *(Form(form, min(shares[form] / most, 0.5), form) for form in others)]

    def _bases(self, word: str) -> Sequence[str]:
        """What a source word in small letters may be a form of."""
        return [
            word.removesuffix(gained) + lost
            for lost, gained in self._source_changes
            if word.endswith(gained) and len(word) - len(gained) >= SHORTEST_STEM
        ]

    @cached_property
    def _source_changes(self) -> Sequence[Change]:
        """The commonest changes, and their other spellings: with `-s` go `-es` and `-ies`, but not `-ing` or `-er`."""
        words = [word for word in self._lexicon.source.words[:SAMPLE] if word.isalpha() and word.islower()]
        known, counts = set(words), Counter[Change]()
        lasts = [letter for letter, _ in Counter(word[-1] for word in words).most_common(12)]
        for word in words:
            for cut in range(max(SHORTEST_STEM, len(word) - LONGEST_ENDING), len(word)):
                stem, ending = word[:cut], word[cut:]
                counts.update((lost, ending) for lost in ("", *lasts) if stem + lost in known and lost != ending[0])
        most = max([FEWEST_EXAMPLES, *counts.values()])
        main = [change for change, count in counts.items() if count > most / 2]
        endings = tuple(gained for _, gained in main)
        return main + [
            (lost, gained)
            for (lost, gained), count in counts.items()
            # `-ers` is no spelling of `-s`, since `-er` exists without it.
            if gained[1:].endswith(endings) and count >= max(FEWEST_EXAMPLES, most / 50, counts[lost, gained[:-1]])
        ]

    @cached_property
    def _examples(self) -> Mapping[str, Sequence[tuple[str, str, str]]]:
        """For an ending, common target words that have it, each with its source word and an inflected form of that."""
        found: dict[str, list[tuple[str, str, str]]] = {}
        for inflected in self._lexicon.source.words[:WELL_KNOWN]:
            for base in self._bases(inflected):
                for word, share, _ in self._lexicon.translations(base)[:1]:
                    for ending in _endings(word) if share >= MAIN_SHARE and len(word) > SHORTEST_STEM else ():
                        found.setdefault(ending, []).append((word, base, inflected))
        return found


def _endings(word: str) -> list[str]:
    """The longest first, each with the word's case."""
    return ["+-"[word.islower()] + word[-size:].lower() for size in range(2 * LONGEST_ENDING, 0, -1)]


def _change(base: str, form: str) -> Change | None:
    stem = max(size for size in range(len(base) + 1) if form.startswith(base[:size]))
    is_form = stem >= SHORTEST_STEM and max(len(base), len(form)) - stem <= LONGEST_ENDING
    return (base[stem:], form[stem:]) if is_form else None
