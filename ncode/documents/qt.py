"""Qt's translation files: a new translation stays `unfinished`, so that Qt Linguist asks for a review."""

from __future__ import annotations

from dataclasses import replace

from ncode.documents.agreement import endings_of
from ncode.documents.drafts import NOTE, Drafts, is_ours
from ncode.documents.job import Job, spliced
from ncode.documents.keys import with_missing_keys
from ncode.documents.strings import String, translate_strings
from ncode.formats.decoding import Decoded
from ncode.formats.resources.qt import QtMessage, messages_of, numbers_of
from ncode.formats.resources.tree import read_resource
from ncode.formats.resources.xml import root_of
from ncode.formats.xml_tree import escaped, with_attributes


def translate_qt(file: Decoded, job: Job) -> str:
    read_resource(file, job.name)  # which refuses a broken file
    if job.existing:
        file = replace(job.existing, text=with_missing_keys(file, job.existing, job))
    root, drafts, edits = root_of(file, "TS"), Drafts(job), []
    job.check_language(stated := root.attributes.get("language", ""))
    if job.target_lang and not stated:
        tag = with_attributes(root.start_tag, {"language": job.target_lang.replace("-", "_")})
        edits.append((root.start, root.content_start, tag))
    messages = [
        each for each in messages_of(root) if each.state not in ("vanished", "obsolete") and each.source.strip()
    ]
    numbers = numbers_of(stated or job.target_lang, messages if stated else [])
    job = replace(job, endings=endings_of((each.targets for each in messages if not each.state), numbers))
    wanted = [each for each in messages if not "".join(each.targets).strip() or (job.redo and _is_draft(each))]
    strings = [[String(text, ("qt",), each.context, n) for text, n in each.forms(numbers)] for each in wanted]
    translations = iter(translate_strings([form for forms in strings for form in forms], job))
    for message, forms in zip(wanted, strings, strict=True):
        results, is_draft = [next(translations) for _ in forms], _is_draft(message)
        if (is_accepted := drafts.accepts(message.source, results, "drafts" * is_draft)) or is_draft:
            texts = [result if result and is_accepted else "" for result in results]
            note = drafts.note(results, [message.source, *texts]) * is_accepted
            comment = escaped("\n".join(filter(None, (NOTE.sub("", message.comment).strip(), note))))
            content = "".join(
                f"<numerusform>{escaped(t)}</numerusform>" if message.is_plural else escaped(t) for t in texts
            )
            new = f"<translatorcomment>{comment}</translatorcomment>" * bool(comment)
            edits += [(old.start, old.end, "") for old in message.element.children("translatorcomment")]
            edits.append((*message.place, f'{new}<translation type="unfinished">{content}</translation>'))
    drafts.report(len(messages), "messages")
    return spliced(file.text, edits)


def _is_draft(message: QtMessage) -> bool:
    notes = NOTE.findall(message.comment) if message.state == "unfinished" else ()
    return any(is_ours(note, [message.source, *message.targets]) for note in notes)
