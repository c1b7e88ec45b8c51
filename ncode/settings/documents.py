"""The settings of translating documents."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class DocumentSettings:
    #: Translate a sentence that runs over several cues of subtitles as a whole, and deal it out over them again.
    join_cues: bool = True
    #: Translate HTML's `alt`, `title` and the like, and set `lang` to the target language.
    attributes: bool = True
    #: Give each draft in PO, XLIFF and Qt a note of its origin and confidence. `--redo` knows our drafts by it.
    notes: bool = True
