"""Word accuracy, and the word and symbol error rates, of pronunciations and spellings."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Accuracy:
    words: int
    right: int
    #: The edits that turn each word into its nearest reference, and the symbols of those references.
    edits: int
    symbols: int
    signature: str

    @property
    def score(self) -> float:
        return 100 * self.right / self.words

    @property
    def rates(self) -> dict[str, float]:
        return {"word_error_rate": 100 - self.score, "symbol_error_rate": 100 * self.edits / max(self.symbols, 1)}

    @property
    def summary(self) -> str:
        words, symbols = self.rates.values()
        rates = f"word error rate = {words:.2f} symbol error rate = {symbols:.2f}"
        return f"accuracy = {self.score:.2f} ({self.right}/{self.words}) {rates}"


def score_accuracy(
    hypotheses: Sequence[str], references: Sequence[Sequence[str]], tokenize: str = "auto", lowercase: bool = False
) -> Accuracy:
    """Each hypothesis has its own number of references. Symbols are characters, unless most references have spaces."""
    if tokenize == "auto":
        spaced = sum(len(texts[0].split()) > 1 for texts in references)
        tokenize = "none" if spaced > len(references) / 2 else "char"

    def cut(text: str) -> Sequence[str]:
        fields = (text.lower() if lowercase else text).split()
        return " ".join(fields) if tokenize in ("char", "zh") else fields

    nearest = [
        min((edit_distance(cut(hypothesis), symbols), len(symbols)) for symbols in map(cut, _given(texts)))
        for hypothesis, texts in zip(hypotheses, references, strict=True)
    ]
    edits, lengths = zip(*nearest, strict=True)
    case, unit = "lc" if lowercase else "mixed", "char" if tokenize in ("char", "zh") else "none"
    signature = f"nrefs:{max(map(len, references))}|case:{case}|tok:{unit}"
    return Accuracy(len(edits), edits.count(0), sum(edits), sum(lengths), signature)


def edit_distance(one: Sequence[object], other: Sequence[object]) -> int:
    if one == other:
        return 0
    row = list(range(len(other) + 1))
    for i, symbol in enumerate(one, 1):
        diagonal, row[0] = row[0], i
        for j, theirs in enumerate(other, 1):
            diagonal, row[j] = row[j], min(row[j] + 1, row[j - 1] + 1, diagonal + (symbol != theirs))
    return row[-1]


def _given(references: Sequence[str]) -> Sequence[str]:
    """A file of second references has an empty line where a word has only one."""
    return [text for text in references if text.strip()] or references
