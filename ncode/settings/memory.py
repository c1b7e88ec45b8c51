"""The settings of what a model is told and what it remembers, which all families share."""

from __future__ import annotations

from dataclasses import dataclass, field


@dataclass(frozen=True)
class MemorySettings:
    #: Keep the training pairs in the model's folder. Without them nothing is recalled, and `explain` shows no examples.
    keep: bool = True
    #: Give a sentence of the training corpus, or a corrected one, its own translation.
    recall: bool = True


@dataclass(frozen=True)
class GlossarySettings:
    #: A glossary as TSV, CSV or TBX. One that is given to training stays in the model; a later one wins over it.
    file: str = field(default="", metadata={"kept": False, "file": True})
    #: Let a term match its inflected forms, and inflect a target of one word to fit. Off, both stay as listed.
    inflect: bool = True
    #: The languages to take from a glossary that has several, where the model does not name its own.
    source_lang: str = field(default="", metadata={"kept": False})
    #: See `glossary.source_lang`.
    target_lang: str = field(default="", metadata={"kept": False})
