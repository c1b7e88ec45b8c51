"""Resource files: first the file gets the keys that its translation needs, and then their text is translated."""

from __future__ import annotations

import re
from dataclasses import replace

from ncode.documents.job import Job, spliced
from ncode.documents.keys import plural_edits, with_missing_keys
from ncode.documents.strings import translate_strings
from ncode.formats.decoding import Decoded
from ncode.formats.resources.tree import Text, read_resource
from ncode.text.choices import plural_categories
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
        old = read_resource(job.existing, job.existing_name).root.texts()
        done = {path for path, text in old.items() if not text.is_slot}
        file = replace(job.existing, text=with_missing_keys(file, job.existing, job))
    if edits or job.existing:
        resource = read_resource(file, job.existing_name or job.name, language)
    found = [(path, node.text) for path, node in resource.root.walk() if node.text and node.text.message.text.strip()]
    texts = [text for path, text in found if path not in done]
    results = _translations(texts, job)
    if failed := results.count(None):
        job.warn(f"{failed:,} messages are not translated, since their translations would break their placeholders")
    job.report(len(texts) - failed, len(found), "messages" + f"; {job.existing_name} had the rest" * bool(done))
    edits = [resource.relabelling] if resource.relabelling and language and not done else []
    job.check_language("" if edits else resource.language)
    changed = [(text, new) for text, new in zip(texts, results, strict=True) if new and _is_new(new, text, job)]
    return spliced(file.text, edits + [(text.start, text.end, _written(text, new, file.text)) for text, new in changed])


def _translations(texts: list[Text], job: Job) -> list[str | None]:
    """A single letter is a key to press."""
    results: list[str | None] = [text.escape(text.message.text) for text in texts]
    for escape in dict.fromkeys(text.escape for text in texts):
        places = [i for i, text in enumerate(texts) if text.escape is escape and len(text.message.text) > 1]
        strings = [(texts[place].message, texts[place].syntaxes) for place in places]
        for place, result in zip(places, translate_strings(strings, job, escape), strict=True):
            results[place] = result
    return results


def _is_new(translation: str, text: Text, job: Job) -> bool:
    """Else the source's own spelling stays. ICU's choices come back in a layout of their own, even from a copy."""
    copy: str | None = "".join(p if isinstance(p, Inline) else text.escape(str(p)) for p in text.message)
    if translation != copy and re.search(r",\s*(?:plural|select|choice)|''", text.message.text):
        (copy,) = _translations([text], replace(job, translate=list, target_lang=""))
    return text.is_slot or translation != copy


def _written(text: Text, translation: str, whole: str) -> str:
    """A character that the source spells by its number is spelt so again."""
    raw, said, written = whole[text.start : text.end], set(text.message.text), text.spell(translation)
    numbers = {int(at[3]) if at[3] else int(at[1] or at[2], 16): at[0] for at in _NUMBERED.finditer(raw)}
    literal = set(raw)
    return written.translate({n: s for n, s in numbers.items() if n > 127 and chr(n) in said and chr(n) not in literal})
