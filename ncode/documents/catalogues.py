"""Files that hold both sides: what is still untranslated is filled, and marked for review."""

from __future__ import annotations

from collections.abc import Collection

from ncode.documents.job import Job, spliced
from ncode.documents.strings import translate_strings
from ncode.formats.catalogues.plural_forms import numbers_by_form
from ncode.formats.catalogues.po import header_field, read_po
from ncode.formats.catalogues.po_writing import entry_edits, header_changes, header_edits, sources_by_form
from ncode.formats.catalogues.xliff import read_xliff
from ncode.formats.catalogues.xliff_states import XLIFF_2
from ncode.formats.catalogues.xliff_writing import language_edits, target_edits
from ncode.formats.decoding import Decoded, Edit
from ncode.formats.xml_tree import escaped
from ncode.text.syntaxes import arguments, syntaxes_of


def translate_po(file: Decoded, job: Job) -> str:
    """The result declares itself UTF-8."""
    entries = read_po(file.text, job.name, file.encoding)
    messages = [entry for entry in entries if not entry.is_header]
    empty = [entry for entry in messages if entry.sources[0] and not all(entry.targets)]
    job.check_language(language := header_field(entries, "Language"))
    fields = {}
    if empty or file.encoding != "utf-8":
        has_plurals = any(len(entry.sources) > 1 for entry in empty)
        fields = header_changes(entries, has_plurals, job.target_lang, job.name, job.warn)
    numbers = numbers_by_form(fields.get("Plural-Forms") or header_field(entries, "Plural-Forms"))
    wanted = [[(source, syntaxes_of(entry.flags)) for source in sources_by_form(entry, numbers)] for entry in empty]
    translations = iter(translate_strings([form for forms in wanted for form in forms], job, language=language))
    edits, done = list(header_edits(entries, fields)), 0
    for entry, forms in zip(empty, wanted, strict=True):
        found = [_in_context(entry.context or "", *form, next(translations), job) for form in forms]
        if len(results := [each for each in found if each is not None]) == len(forms):
            edits += entry_edits(entry, results, file.text)
            done += 1
    _report(job, done, len(empty), len(messages), "messages")
    return spliced(file.text, edits)


def _in_context(context: str, source: str, syntaxes: Collection[str], found: str | None, job: Job) -> str | None:
    learnt = job.recall(context, source)
    return (
        learnt if learnt and arguments(learnt, frozenset(syntaxes)) == arguments(source, frozenset(syntaxes)) else found
    )


def translate_xliff(file: Decoded, job: Job) -> str:
    segments = read_xliff(file.text, job.name)
    wanted = [(segment, message) for segment in segments if segment.is_open and (message := segment.message())]
    edits: list[Edit] = []
    done = 0
    for language in sorted({segment.languages[1] for segment, _ in wanted}):
        own = [(segment, message) for segment, message in wanted if segment.languages[1] == language]
        job.check_language(language)
        if not (language or job.target_lang) and own[0][0].dialect is XLIFF_2:
            job.warn("it has no trgLang, which XLIFF 2 requires beside targets; name the language with --target-lang")
        translations = translate_strings([(message, ()) for _, message in own], job, escaped, language)
        for (segment, _), translation in zip(own, translations, strict=True):
            if translation is not None:
                edits += target_edits(segment, translation)
                edits += language_edits(segment, language or job.target_lang)
                done += 1
    _report(job, done, len(wanted), len(segments), "segments")
    # Sentences of one unit, and units of one file, edit the same tag.
    once = {(start, end): new for start, end, new in edits}
    return spliced(file.text, [(*place, new) for place, new in once.items()])


def _report(job: Job, done: int, wanted: int, total: int, things: str) -> None:
    if done < wanted:
        job.warn(f"{wanted - done:,} {things} stay empty, since their translations would break their placeholders")
    job.report(done, total, things)
