"""Which translations go into a file as drafts, the note that each gets there, and the summary of them."""

from __future__ import annotations

import re
import zlib
from collections import Counter
from collections.abc import Iterable, Sequence

from ncode.documents.job import Job, Translated
from ncode.documents.passages import Written

NOTE = re.compile(r"ncode: [a-z %\d]{1,40}, confidence [\d.]{4} \[[0-9a-f]{8}\]")
_ORIGINS = {"memory": "from the memory", "correction": "from learnt pairs", "search": "by machine translation"}
NEAR_MATCH = "from near matches"


def seal(texts: Iterable[str]) -> str:
    """Of a source and its draft. It ends the note, so that a draft that a person has changed is no longer ours."""
    return f"[{zlib.crc32(''.join(' '.join(texts).split()).encode(errors='replace')):08x}]"


def is_ours(note: str, texts: Iterable[str]) -> bool:
    return bool(NOTE.fullmatch(note := note.strip())) and note.endswith(seal(texts))


def weakest(results: Iterable[Written | None]) -> Translated | None:
    """An entry is as good as the worst of its sentences and forms."""
    sentences = (each for result in results if result for each in result.translations)
    return min((each for each in sentences if isinstance(each, Translated)), key=confidence_of, default=None)


def confidence_of(translation: Translated | None) -> float:
    return 1.0 if translation is None or translation.confidence is None else translation.confidence


class Drafts:
    """Those of one file."""

    def __init__(self, job: Job) -> None:
        self.job, self.origins, self.others, self.empty = job, Counter[str](), Counter[str](), list[str]()

    def flaw(self, results: Sequence[Written | None]) -> str:
        """Why an entry with these forms is not written, if it is not."""
        if None in results:
            return "its translation would break its placeholders"
        confidence = round(confidence_of(weakest(results)), 2)
        return f"confidence {confidence:.2f}" if confidence < self.job.min_confidence else ""

    def accepts(self, source: str, results: Sequence[Written | None], replaces: str = "") -> bool:
        """Counts the entry, or notes that it stays empty."""
        if flaw := self.flaw(results):
            self.empty.append(f"{source[:60] + '…' * (len(source) > 60)!r}: {flaw}")
            return False
        worst = weakest(results)
        self.origins[(NEAR_MATCH if worst.similarity else _ORIGINS[worst.origin]) if worst else "copied"] += 1
        self.others.update([f"{replaces} replaced"] if replaces else [])
        return True

    def note(self, results: Sequence[Written | None], texts: Iterable[str]) -> str:
        worst = weakest(results)
        if worst is None or worst.confidence is None or not self.job.settings.notes:
            return ""
        kind = "machine translation" if worst.origin == "search" else worst.origin
        kind = f"near match of {int(100 * worst.similarity)}%" if worst.similarity else kind
        return f"ncode: {kind}, confidence {worst.confidence:.2f} {seal(texts)}"

    def report(self, total: int, things: str, remark: str = "") -> None:
        counts = (", ".join(f"{n:,} {kind}" for kind, n in each.most_common()) for each in (self.origins, self.others))
        details = "; ".join(filter(None, (*counts, remark)))
        self.job.report(self.origins.total(), total, things + f" ({details})" * bool(details))
        if self.empty:
            self.job.warn("\n  ".join([f"{len(self.empty):,} {things} stay untranslated:", *self.empty]))
