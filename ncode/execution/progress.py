"""What training and tuning tell whoever started them."""

from __future__ import annotations

import warnings


class Progress:
    """Says nothing but warnings; the command line draws bars instead. Several threads may call it."""

    def advance(self, stage: str, done: int, total: int | None) -> None:
        """`done` of a stage's `total` steps are finished. It is first called with none done."""

    def note(self, message: str) -> None:
        """A fact for the summary."""

    def warn(self, message: str) -> None:
        """Something that users may want to mend."""
        warnings.warn(message, stacklevel=2)


class KeptWarnings(Progress):
    """For work in another process, which sends its warnings back with its results."""

    def __init__(self) -> None:
        self.messages: list[str] = []

    def warn(self, message: str) -> None:
        self.messages.append(message)
