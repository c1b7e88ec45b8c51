"""One text of a request through a model, line by line, so that the work can be given up between two lines."""

from __future__ import annotations

import heapq
import re
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field

from ncode.decoder.translation import SEARCH, Translation, TranslationWarning
from ncode.documents.html import translate_html
from ncode.documents.job import by_model
from ncode.errors import UsageError
from ncode.stopping import checkpoint
from ncode.translation.translator import Translator

_LINE = re.compile(r"(\S(?:[^\r\n]*\S)?)")  # without the white space around it


@dataclass
class Answer:
    text: str = ""
    alternatives: list[str] = field(default_factory=list)
    #: That of its worst line.
    confidence: float = 1.0
    warnings: list[TranslationWarning] = field(default_factory=list)
    origins: set[str] = field(default_factory=set)

    def details(self) -> dict[str, object]:
        return {
            "confidence": round(self.confidence, 3),
            "warnings": [asdict(warning) for warning in dict.fromkeys(self.warnings)],
            "origin": SEARCH if SEARCH in self.origins else min(self.origins, default=SEARCH),
        }


@dataclass(frozen=True)
class TextTranslator:
    translator: Translator
    alternatives: int = 0
    #: Whether to work out confidence and warnings, which takes time.
    assesses: bool = False

    def plain(self, text: str) -> Answer:
        """An alternative differs from the translation in one line. Those that lose the least score come first."""
        answer, parts = Answer(), _LINE.split(text)
        changes: list[tuple[float, int, str]] = []
        for place in range(1, len(parts), 2):
            best = self._line(parts[place], self.alternatives and self.alternatives + 1, answer)
            parts[place] = best.text
            changes += [(best.score - other.score, place, other.text) for other in best.alternatives[1:] if other.text]
        answer.text = "".join(parts)
        for _, place, line in heapq.nsmallest(self.alternatives, changes, key=lambda change: change[0]):
            answer.alternatives.append("".join([*parts[:place], line, *parts[place + 1 :]]))
        return answer

    def html(self, text: str) -> Answer:
        answer = Answer()

        def translate(lines: Sequence[str]) -> Iterator[Translation]:
            return (self._line(line, 0, answer) for line in lines)

        answer.text = translate_html(text, by_model(translate))
        return answer

    def lines(self, lines: Sequence[str]) -> Iterator[Translation]:
        return (self._line(line, 0, Answer()) for line in lines)

    def _line(self, line: str, nbest: int, answer: Answer) -> Translation:
        checkpoint()
        translation = self.translator.translate(line, nbest)
        if self.assesses:
            answer.confidence = min(answer.confidence, translation.confidence)
            answer.warnings += translation.warnings
            answer.origins.add(translation.origin)
        return translation


def lines_of(text: str) -> list[str]:
    return _LINE.findall(text)


def line_pairs(source: str, target: str) -> list[tuple[str, str]]:
    """A correction is learnt as it will be looked up: line by line."""
    sources, targets = lines_of(source), lines_of(target)
    if len(sources) == 1 and targets:
        return [(sources[0], " ".join(targets))]
    if not sources or len(sources) != len(targets):
        cause = f"the text has {len(sources)} lines with words, and its correction {len(targets)}"
        raise UsageError(f"{cause}; give each line its translation")
    return list(zip(sources, targets, strict=True))
