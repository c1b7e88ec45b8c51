"""The texts of a request through a model, each line on its own."""

from __future__ import annotations

import heapq
import re
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field
from functools import partial

from ncode.decoder.formats import match_as_json
from ncode.decoder.translation import SEARCH, NearMatch, Translation, TranslationWarning
from ncode.documents.html import translate_html
from ncode.documents.job import Job, by_model
from ncode.errors import UsageError
from ncode.execution.progress import Progress
from ncode.text.message import Message
from ncode.translation.batches import BATCH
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
    matches: list[NearMatch] = field(default_factory=list)

    def details(self) -> dict[str, object]:
        return {
            "confidence": round(self.confidence, 3),
            "warnings": [asdict(warning) for warning in dict.fromkeys(self.warnings)],
            "origin": SEARCH if SEARCH in self.origins else min(self.origins, default=SEARCH),
            **({"matches": list(map(match_as_json, self.matches))} if self.matches else {}),
        }


@dataclass(frozen=True)
class TextTranslator:
    translator: Translator
    alternatives: int = 0
    #: Whether to work out confidence and warnings, which takes time.
    assesses: bool = False

    def plain(self, texts: Sequence[str]) -> list[Answer]:
        split = [_LINE.split(text) for text in texts]
        translations = self.lines([line for parts in split for line in parts[1::2]])
        return [self._answer(parts, translations) for parts in split]

    def html(self, texts: Sequence[str]) -> list[Answer]:
        return list(map(self._page, texts))

    def lines(self, lines: Sequence[str | Message]) -> Iterator[Translation]:
        nbest = self.alternatives and self.alternatives + 1
        for start in range(0, len(lines), BATCH):
            yield from self.translator.translate_batch(lines[start : start + BATCH], nbest)

    def _answer(self, parts: list[str], translations: Iterator[Translation]) -> Answer:
        """An alternative differs from the translation in one line. Those that lose the least score come first."""
        answer, changes = Answer(), list[tuple[float, int, str]]()
        for place in range(1, len(parts), 2):
            best = self._noted(answer, next(translations))
            parts[place] = best.text
            others = best.alternatives[1:] if self.alternatives else ()
            changes += [(best.score - other.score, place, other.text) for other in others if other.text]
        answer.text = "".join(parts)
        for _, place, line in heapq.nsmallest(self.alternatives, changes, key=lambda change: change[0]):
            answer.alternatives.append("".join([*parts[:place], line, *parts[place + 1 :]]))
        return answer

    def _page(self, text: str) -> Answer:
        answer, lines = Answer(), TextTranslator(self.translator).lines
        translate = by_model(lambda messages: map(partial(self._noted, answer), lines(messages)))
        answer.text = translate_html(text, Job.of(self.translator, "the text", translate, Progress()))
        return answer

    def _noted(self, answer: Answer, translation: Translation) -> Translation:
        if self.assesses:
            answer.confidence = min(answer.confidence, translation.confidence)
            answer.warnings += translation.warnings
            answer.origins.add(translation.origin)
            answer.matches += filter(None, [translation.match])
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
