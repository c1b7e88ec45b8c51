"""Resource files: first the file gets the keys that its translation needs, and then their text is translated."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ncode.documents.drafts import Drafts
from ncode.documents.job import Job, spliced
from ncode.documents.keys import plural_edits, with_missing_keys
from ncode.documents.passages import Written
from ncode.documents.strings import String, translate_strings
from ncode.formats.decoding import Decoded
from ncode.formats.resources.tree import Node, Path, Text, context_of, read_resource
from ncode.text.choices import number_of, plural_categories
from ncode.text.message import Inline

_NUMBERED = re.compile(r"\\[uU]([0-9a-fA-F]{4})|&#x([0-9a-fA-F]{1,5});|&#([0-9]{1,6});")


def translate_resource(file: Decoded, job: Job) -> str:
    language, resource = job.target_lang, read_resource(file, job.name, job.target_lang)
    edits = list(plural_edits(resource.root, file.text, language))
    has_plurals = any(node.category for _, node in resource.root.walk())
    if (has_plurals or resource.relabelling) and not plural_categories(language):
        job.warn("its language and plural forms stay as they are; name the target language with --target-lang")
    file, done = replace(file, text=spliced(file.text, edits)), set()
    if job.existing:
        done = set(read_resource(job.existing, job.existing_name).root.texts())
        file = replace(job.existing, text=with_missing_keys(file, job.existing, job))
    if edits or job.existing:
        resource = read_resource(file, job.existing_name or job.name, language)
    found, drafts = list(_strings(resource.root, language)), Drafts(job)
    wanted = [(text, string) for path, text, string in found if path not in done]
    edits = [resource.relabelling] if resource.relabelling and language and not done else []
    job.check_language("" if edits else resource.language)
    for (text, _), new in zip(wanted, _translations(wanted, job), strict=True):
        if not drafts.accepts(text.message.text, [new]) and new is not None:
            edits.append((text.start, text.end, text.spell('{""}' if file.kind == "fluent" else "")))
        elif new and _is_new(new, text, job):
            edits.append((text.start, text.end, _written(text, new, file.text)))
    drafts.report(len(found), "messages", f"{job.existing_name} had the rest" * bool(done))
    return spliced(file.text, edits)


def _strings(
    node: Node, language: str, path: Path = (), number: int | None = None
) -> Iterator[tuple[Path, Text, String]]:
    number = number_of(node.category, language) if node.category and node.plural_kind == "plural" else number
    if node.text and node.text.message.text.strip():
        yield path, node.text, String(node.text.message, node.text.syntaxes, context_of(path), number)
    for child in node.children:
        yield from _strings(child, language, (*path, child.key), number)


def _translations(wanted: Sequence[tuple[Text, String]], job: Job) -> list[Written | None]:
    """A single letter is a key to press."""
    results: list[Written | None] = [Written.of(text.escape(text.message.text), ()) for text, _ in wanted]
    for escape in dict.fromkeys(text.escape for text, _ in wanted):
        places = [i for i, (text, _) in enumerate(wanted) if text.escape is escape and len(text.message.text) > 1]
        for place, result in zip(places, translate_strings([wanted[i][1] for i in places], job, escape), strict=True):
            results[place] = result
    return results


def _is_new(translation: str, text: Text, job: Job) -> bool:
    """Else the source's own spelling stays. ICU's choices come back in a layout of their own, even from a copy."""
    copy: str | None = "".join(p if isinstance(p, Inline) else text.escape(str(p)) for p in text.message)
    if translation != copy and re.search(r",\s*(?:plural|select|choice)|''", text.message.text):
        (copy,) = _translations(
            [(text, String(text.message, text.syntaxes))], replace(job, translate=list, target_lang="")
        )
    return translation != copy


def _written(text: Text, translation: str, whole: str) -> str:
    """A character that the source spells by its number is spelt so again."""
    raw, said, written = whole[text.start : text.end], set(text.message.text), text.spell(translation)
    numbers = {int(at[3]) if at[3] else int(at[1] or at[2], 16): at[0] for at in _NUMBERED.finditer(raw)}
    literal = set(raw)
    return written.translate({n: s for n, s in numbers.items() if n > 127 and chr(n) in said and chr(n) not in literal})
