"""Files that hold both sides: what is still untranslated is filled, and marked for review."""

from __future__ import annotations

import html
import re
from collections.abc import Sequence
from dataclasses import replace

from ncode.documents.agreement import endings_of
from ncode.documents.drafts import NOTE, Drafts, confidence_of, is_ours, weakest
from ncode.documents.guesses import beats_guess, guessed_from
from ncode.documents.job import Job, spliced
from ncode.documents.strings import String, translate_strings
from ncode.formats.catalogues.plural_forms import numbers_by_form
from ncode.formats.catalogues.po import Entry, header_field, read_po
from ncode.formats.catalogues.po_writing import comment_edit, forms_edit, header_changes, header_edits, sources_by_form
from ncode.formats.catalogues.xliff import Segment, read_xliff
from ncode.formats.catalogues.xliff_states import XLIFF_2, State
from ncode.formats.catalogues.xliff_writing import language_edits, note_edits, target_edits
from ncode.formats.decoding import Decoded, Edit
from ncode.formats.xml_tree import Element, escaped
from ncode.text.plurals import typical
from ncode.text.syntaxes import syntaxes_of

_NOTE, _NOTE_OR_PREVIOUS = re.compile(f"# {NOTE.pattern}"), re.compile(rf"# {NOTE.pattern}|#\|")


def translate_po(file: Decoded, job: Job) -> str:
    """The result declares itself UTF-8."""
    entries = read_po(file.text, job.name, file.encoding)
    messages, drafts = [entry for entry in entries if not entry.is_header and entry.sources[0]], Drafts(job)
    guesses = guessed_from(messages, job) if job.redo == "fuzzy" else {}
    wanted = {}
    for place, entry in enumerate(messages):
        is_fuzzy = "fuzzy" in entry.flags
        if job.redo and is_fuzzy and any(is_ours(note, entry.sources + entry.targets) for note in entry.notes):
            wanted[place] = "drafts"
        elif place in guesses or not all(entry.targets):
            wanted[place] = "guesses" * (place in guesses)
        elif is_fuzzy and job.redo == "fuzzy":
            drafts.others["fuzzy ones kept as a person's"] += 1
    job.check_language(language := header_field(entries, "Language"))
    fields = {}
    if wanted or file.encoding != "utf-8":
        has_plurals = any(len(messages[place].sources) > 1 for place in wanted)
        fields = header_changes(entries, has_plurals, job.target_lang, job.name, job.warn)
    numbers = numbers_by_form(fields.get("Plural-Forms") or header_field(entries, "Plural-Forms"))
    finished = (entry.targets for entry in messages if len(entry.sources) > 1 and "fuzzy" not in entry.flags)
    job = replace(job, endings=endings_of(finished, list(map(typical, numbers))))
    strings = [_forms(messages[place], numbers) for place in wanted]
    translations = iter(translate_strings([form for forms in strings for form in forms], job, language=language))
    edits = list(header_edits(entries, fields))
    for (place, replaces), forms in zip(wanted.items(), strings, strict=True):
        entry, results = messages[place], [next(translations) for _ in forms]
        if replaces == "guesses" and (
            drafts.flaw(results) or not beats_guess(confidence_of(weakest(results)), guesses[place], entry.sources[0])
        ):
            drafts.others["guesses kept"] += 1
        elif (is_accepted := drafts.accepts(entry.sources[0], results, replaces)) or replaces:
            entry = replace(entry, targets=[""] * len(entry.targets)) if replaces else entry
            texts = [result if result and is_accepted else "" for result in results]
            note = drafts.note(results, entry.sources + texts) * is_accepted
            is_stale = (_NOTE_OR_PREVIOUS if replaces else _NOTE).match
            edits += comment_edit(entry, note, is_stale, is_accepted, file.text), forms_edit(entry, texts, file.text)
    drafts.report(len(messages), "messages")
    return spliced(file.text, edits)


def _forms(entry: Entry, numbers: Sequence[Sequence[int]]) -> list[String]:
    own = map(typical, numbers) if len(entry.sources) > 1 else [None]
    sources = zip(sources_by_form(entry, numbers), own, strict=True)
    return [String(source, syntaxes_of(entry.flags), entry.context or "", number) for source, number in sources]


def translate_xliff(file: Decoded, job: Job) -> str:
    segments, drafts = read_xliff(file.text, job.name), Drafts(job)
    open_ones = (segment for segment in segments if segment.is_open or (job.redo and _own_notes(segment)))
    wanted = [(segment, message) for segment in open_ones if (message := segment.message())]
    edits: list[Edit] = []
    notes: dict[int, tuple[Segment, list[str], dict[int, Element]]] = {}  # of each unit, the new and the stale ones
    for language in sorted({segment.languages[1] for segment, _ in wanted}):
        own = [(segment, message) for segment, message in wanted if segment.languages[1] == language]
        job.check_language(language)
        if not (language or job.target_lang) and own[0][0].dialect is XLIFF_2:
            job.warn("it has no trgLang, which XLIFF 2 requires beside targets; name the language with --target-lang")
        strings = [String(message, (), segment.context) for segment, message in own]
        for (segment, _), result in zip(own, translate_strings(strings, job, escaped, language), strict=True):
            source, stale = segment.source.text(), _own_notes(segment)
            if (is_accepted := drafts.accepts(source, [result], "drafts" * bool(stale))) or stale:
                text = result if result and is_accepted else ""
                edits += target_edits(segment, text)
                edits += language_edits(segment, language or job.target_lang)
                _, new, old = notes.setdefault(segment.unit.start, (segment, [], {}))
                new.append(drafts.note([result], [source, html.unescape(re.sub("<[^<>]*>", "", text))]) * is_accepted)
                old |= {note.start: note for note in stale}
    drafts.report(len(segments), "segments")
    edits = list({edit[:2]: edit for edit in edits}.values())  # a unit's sentences, or a file's units, edit one tag
    edits += (edit for segment, new, old in notes.values() for edit in note_edits(segment, new, [*old.values()]))
    return spliced(file.text, edits)


def _own_notes(segment: Segment) -> list[Element]:
    """Those that show the target to be our draft, which nobody has reviewed."""
    if not segment.target or segment.is_finished or segment.state & (State.APPROVED | State.LOCKED):
        return []
    return [note for note in segment.notes if is_ours(note.text(), [segment.source.text(), segment.target.text()])]
