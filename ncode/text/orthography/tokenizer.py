"""Raw text into words, in any language. What differs between languages is learnt from the training text."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from ncode.text.memo import Memo
from ncode.text.sentence import Sentence

_UNSPACED_SCRIPTS = (
    (0x0E00, 0x0EFF),  # Thai, Lao
    (0x1000, 0x109F),  # Myanmar
    (0x1780, 0x17FF),  # Khmer
    (0x3005, 0x3007),
    (0x3040, 0x30FF),  # kana
    (0x3400, 0x9FFF),  # Han
    (0xF900, 0xFAFF),
    (0xFF66, 0xFF9F),
    (0x20000, 0x3FFFF),
)
_LONGEST_WORD = 16
_INVISIBLE = frozenset("\u200b\u200e\u200f\u2060\ufeff")


def _kind(code: int) -> str:
    category = unicodedata.category(chr(code))
    if category[0] == "M" or 0x1F3FB <= code <= 0x1F3FF or 0xE0020 <= code <= 0xE007F or code in (0xAD, 0x200C):
        return "m"  # with skin tones, the tags of flags, the soft hyphen and the non-joiner
    if category[0] == "L" and any(first <= code <= last for first, last in _UNSPACED_SCRIPTS):
        return "C"
    if category == "Nd":
        return "0"
    if category[0] in "LN" or code == ord("_"):
        return "a"
    return "F" if 0x1F1E6 <= code <= 0x1F1FF else {0x2019: "'", 0x200D: "j", 0x2011: "-"}.get(code, chr(code))


#: For `str.translate`: a letter is `a`, a digit `0`, a letter of an unspaced script `C` and a mark `m`.
KINDS = Memo(_kind)

# Over the kinds of a text's characters.
_TOKEN = re.compile(
    r"""(?P<unspaced>C[Cm]*)
    | (?:a\.){2,}(?![a0])                                                    # U.S.
    | (?P<word>[@\#]?[a0](?:[a0mj] | [-'.@&+·](?=[a0]) | (?<=0)[,:/](?=0))*+)  # T-shirt, l'eau, 3:30, me@home.org
    | FF | (?P<run>[-.|*=!?])(?P=run)+                                       # a flag; an ellipsis or a rule
    | .m*(?:j.m*)*                                                           # a sign, or an emoji of several
    """,
    re.VERBOSE | re.DOTALL,
)
_AFTER_APOSTROPHE = re.compile(r"(?<=[^\W\d]['’])(?=[^\W\d])")
_BEFORE_APOSTROPHE = re.compile(r"(?<=\w)(?=['’][^\W\d])")


@dataclass(frozen=True)
class Tokenizer:
    elides: bool = False  # the apostrophe belongs to the word before it (l' eau), not after it (man 's)
    whole: frozenset[str] = frozenset()  # in lower case: abbreviations, and given words that would be cut otherwise

    def __call__(self, line: str) -> list[str]:
        return [word for chunk in line.split() for word in self.cut(chunk)]

    def cut(self, chunk: str) -> tuple[str, ...]:
        """The words of a text without white space. End to end they spell it, but for invisible signs."""
        if (chunk.isascii() and chunk.isalnum()) or self.is_whole(chunk):
            return (chunk,)
        return tuple(self._cut_plain(chunk))

    def is_whole(self, chunk: str) -> bool:
        return _folded(chunk) in self.whole

    def _cut_plain(self, text: str) -> Iterator[str]:
        kinds, start = text.translate(KINDS), 0
        while match := _TOKEN.match(kinds, start):
            word, start = text[start : match.end()], match.end()
            if word in _INVISIBLE:
                continue
            if match["unspaced"]:
                yield from self._longest_matches(word, match[0])
            elif not match["word"] or "'" not in match[0]:
                abbreviated = text.startswith(".", start) and f"{word.lower()}." in self.whole
                yield word + "." * abbreviated
                start += abbreviated
            else:
                yield from self._cut_at_apostrophes(word)

    def _cut_at_apostrophes(self, word: str) -> list[str]:
        if _folded(word) in self.whole:
            return [word]
        if word[-3:-2].isalpha() and word[-2:-1] in "'’" and word[:-3] and _folded(word[-3:]) in self.whole:
            return [word[:-3], word[-3:]]  # treebanks have do + n't
        return (_AFTER_APOSTROPHE if self.elides else _BEFORE_APOSTROPHE).split(word)

    def _longest_matches(self, text: str, kinds: str) -> Iterator[str]:
        """Characters, except where the training text has shown longer words."""
        cuts = [i for i, kind in enumerate(kinds) if kind == "C"] + [len(text)]
        i = 0
        while i + 1 < len(cuts):
            ends = range(min(i + _LONGEST_WORD, len(cuts) - 1), i + 1, -1) if self.whole else ()
            end = next((j for j in ends if text[cuts[i] : cuts[j]] in self.whole), i + 1)
            yield text[cuts[i] : cuts[end]]
            i = end

    @classmethod
    def learn(cls, items: Sequence[Sentence | str]) -> Tokenizer:
        lines = [item for item in items if isinstance(item, str)]
        chunks = Counter(chunk for line in lines for chunk in line.split())
        given = {_folded(word) for item in items if isinstance(item, Sentence) for word in item.words}
        if _is_segmented(chunks, len(lines)):
            given.update(chunk for chunk in chunks if set(chunk.translate(KINDS)) <= {"C", "m"})
        plain = cls(_elides([*chunks, *given]))
        whole = {word for word in given if " " not in word and len(plain.cut(word)) > 1}
        return cls(plain.elides, frozenset(whole | _abbreviations(lines, chunks) | _clitics(chunks, plain.elides)))


def _folded(word: str) -> str:
    return word.lower().replace("’", "'")


def _elides(chunks: Iterable[str]) -> bool:
    """The clitics are on the side of the apostrophe that has fewer different words."""
    before, after, votes = set(), set(), 0
    for chunk in chunks:
        if "'" in chunk or "’" in chunk:
            for left, right in re.findall(r"(?<!\w)([^\W\d]*)['’]([^\W\d]*)", chunk.lower()):
                if left and right:
                    before.add(left)
                    after.add(right)
                    votes += (len(left) < len(right)) - (len(left) > len(right))
                else:
                    votes += (0 < len(left) < 3) - (0 < len(right) < 3)
    return len(after) - len(before) + votes > 0


def _clitics(chunks: Counter[str], elides: bool) -> set[str]:
    """An ending like n't, whose first letter stands before the apostrophe: without it, most stems are words."""
    stems: dict[str, set[str]] = {}
    for chunk in () if elides else chunks:
        if chunk[-2:-1] in "'’" and len(chunk) > 4 and chunk[:-2].isalpha():
            stems.setdefault(chunk[-1], set()).add(chunk[:-2].lower())
    found = set()
    for last, words in stems.items():
        letter, _ = Counter(word[-1] for word in sorted(words)).most_common(1)[0]
        shorter = sum(word[-1] == letter and chunks[word[:-1]] > chunks[word] for word in words)
        if shorter >= max(2, len(words) / 2):
            found.add(f"{letter}'{last}")
    return found


def _is_segmented(chunks: Counter[str], lines: int) -> bool:
    """Whether someone has already put spaces between the words of an unspaced script."""
    runs = [(n, chunk.translate(KINDS).count("C")) for chunk, n in chunks.items() if not chunk.isascii()]
    count = sum(n for n, letters in runs if letters)
    return count >= 2.5 * lines and sum(n * letters for n, letters in runs) < 5 * count


def _abbreviations(lines: Sequence[str], chunks: Counter[str]) -> set[str]:
    """Short words that nearly always have a full stop, and mostly inside a line."""
    lower: Counter[str] = Counter()
    for chunk, count in chunks.items():
        lower[chunk.lower()] += count
    final = Counter(line.rsplit(None, 1)[-1].lower() for line in lines if line.strip())
    return {
        word
        for word, count in lower.items()
        if word[-1] == "." and len(word) <= 5 and word[:-1].isalpha() and "C" not in word.translate(KINDS)
        if count - final[word] >= max(2, 0.7 * count) and lower[word[:-1]] <= count / 2
    }
