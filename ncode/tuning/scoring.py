"""Scores of finished text, by sacreBLEU."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ncode.errors import unknown_name
from ncode.lazy import cached_property

if TYPE_CHECKING:
    from sacrebleu import BLEU
    from sacrebleu.metrics.base import Metric

#: Those of sacreBLEU's tokenisers that need no download, and `auto`.
TOKENIZERS = ("auto", "13a", "none", "intl", "zh", "char")
TEXT_METRICS = ("bleu", "chrf", "ter")

_HAN = re.compile("[\u3400-\u9fff]")
_OTHER_UNSPACED = re.compile(
    "[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff]"
)  # Thai, Lao, Burmese, Khmer, kana
_SPACE_INSIDE_SCRIPT = re.compile(r"(?<={0}) +(?={0})".format(f"(?:{_HAN.pattern}|{_OTHER_UNSPACED.pattern})"))
_ATTACHED_MARK = re.compile(r"\w[.,?!;:](?!\S)")
_FREE_MARK = re.compile(r"(?<!\S)[.,?!;:](?!\S)")


def choose_tokenizer(references: Sequence[str]) -> str:
    """`none` for text that is tokenised already, else sacreBLEU's default or what suits a script without spaces."""
    text = "\n".join(references)
    words = text.split()
    han, others = len(_HAN.findall(text)), len(_OTHER_UNSPACED.findall(text))
    if han + others > sum(map(len, words)) / 4:  # a character of these scripts says as much as several letters
        # Spaces around numbers and Latin words are a matter of style. Only those inside the script cut it into words.
        cuts = len(_SPACE_INSIDE_SCRIPT.findall(text))
        spaced = len(words) > 2 * len(references) and han + others < min(6 * len(words), 10 * cuts)
        return "none" if spaced else "zh" if others < han / 10 else "char"
    attached = len(_ATTACHED_MARK.findall(text))  # abbreviations leave a few in tokenised text
    return "none" if attached <= max(len(references), len(_FREE_MARK.findall(text))) / 20 else "13a"


@dataclass(frozen=True)
class Score:
    name: str
    score: float
    #: How it was computed. Only scores with equal signatures can be compared.
    signature: str
    #: As sacreBLEU prints it, with BLEU's precisions and lengths.
    summary: str


class Scorer:
    """Scores translations against fixed references: one list of lines for each reference file."""

    def __init__(self, references: Sequence[Sequence[str]], tokenize: str = "auto", lowercase: bool = False) -> None:
        if tokenize not in TOKENIZERS:
            raise unknown_name("tokeniser", tokenize, TOKENIZERS)
        self.references, self.lowercase = references, lowercase
        every_line = [line for lines in references for line in lines]
        self.tokenize = choose_tokenizer(every_line) if tokenize == "auto" else tokenize
        self._unspaced = self.tokenize in ("zh", "char")

    @cached_property
    def bleu(self) -> BLEU:
        from sacrebleu import BLEU

        return BLEU(lowercase=self.lowercase, tokenize=self.tokenize, force=True)

    def score(self, name: str, hypotheses: Sequence[str]) -> Score:
        metric = self._metric(name)
        found = metric.corpus_score(hypotheses, self.references)
        return Score(found.name, found.score, metric.get_signature().format(), found.format(width=2))

    def _metric(self, name: str) -> Metric:
        from sacrebleu import CHRF, TER

        if name == "bleu":
            return self.bleu
        if name == "chrf":
            return CHRF(lowercase=self.lowercase)
        if name == "ter":
            return TER(normalized=self._unspaced, asian_support=self._unspaced)
        raise unknown_name("metric", name, TEXT_METRICS)
