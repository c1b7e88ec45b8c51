"""The strings of a program through the model: their directives, choices and markup stay valid."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from ncode.documents.agreement import agreeing
from ncode.documents.job import Job, is_recalled
from ncode.documents.passages import Escape, Written, translate_passages
from ncode.documents.pieces import Piece, Role, message_pieces
from ncode.text.choices import sentences_of, translate_choices
from ncode.text.message import Boundary, Choice, ClosingTag, Inline, Message, OpeningTag, Placeholder
from ncode.text.message_format import APOSTROPHE, Mark, marks_of, spelt
from ncode.text.plurals import NUMBER, PLURAL, SINGULAR, PluralForm
from ncode.text.spans import CHOICE, is_placeholder
from ncode.text.syntaxes import CUTS, MARKUP, arguments, directives

_ROLES = {OpeningTag: Role.OPEN, ClosingTag: Role.CLOSE, Boundary: Role.CUT}
_INLINE = "\ufffc"  # stands for an inline part while the text around it is searched


class String(NamedTuple):
    source: str | Message
    syntaxes: Collection[str] = ()  # if they are known. ICU's choices are found without
    context: str = ""  # its `msgctxt` or key
    number: int | None = None  # if it is a plural form, one that selects it


def translate_strings(
    strings: Sequence[String], job: Job, escape: Escape = str, language: str = ""
) -> list[Written | None]:
    """A result is nothing if it would break its directives. `escape` is for all but a `Message`'s inline parts."""
    groups: dict[tuple[frozenset[str], str, int | None], dict[int, Message]] = {}
    results: dict[int, Written | None] = dict(_recalled_whole(strings, job, escape))
    for place, (source, names, context, number) in enumerate(strings):
        if place in results:
            continue
        whole = Message([source]) if isinstance(source, str) else source
        message, syntaxes = _parsed(whole, frozenset(names), escape)
        matters = context and any(job.recall(context, text) for text in (whole.text, " ".join(whole.text.split())))
        groups.setdefault((syntaxes, context if matters else "", number), {})[place] = message
    for (syntaxes, context, number), messages in groups.items():
        own = replace(job, translate=partial(job.in_context, context)) if context else job
        translate = partial(_translate_forms, syntaxes, own, escape, number)
        translations = translate_choices(list(messages.values()), translate, language or job.target_lang)
        results |= {place: _written(each, syntaxes) for place, each in zip(messages, translations, strict=True)}
    return [results[place] for place in range(len(strings))]


def _recalled_whole(strings: Sequence[String], job: Job, escape: Escape) -> Iterator[tuple[int, Written]]:
    """Known messages whose source or translation has several lines. Line by line they would not be found."""
    known: dict[int, tuple[str, str]] = {}
    for place, (source, names, context, number) in enumerate(strings):
        if not isinstance(source, str) or number not in (None, SINGULAR, PLURAL) or {"icu", "java"} & set(names):
            continue
        target, core = (
            ((context and job.recall(context, source)) or job.recall("", source) or "").strip(),
            source.strip(),
        )
        if (
            target
            and "\n" in core + target
            and arguments(target, frozenset(names)) == arguments(core, frozenset(names))
        ):
            known[place] = source, source.replace(core, target, 1)
    # The model says where each comes from, and whether a glossary overrules it.
    translations = job.translate([Message([source]) for source, _ in known.values()]) if known else ()
    for (place, (_, target)), translation in zip(known.items(), translations, strict=True):
        if is_recalled(translation):
            yield place, Written.of(escape(target), [translation])


def _masked(message: Message) -> tuple[str, Iterator[str]]:
    """Its text with `_INLINE` for each inline part, and those parts."""
    parts = [part for part in message if isinstance(part, str)]
    inlines = (
        each for part in parts for each in ([part] if isinstance(part, Inline) else _INLINE * part.count(_INLINE))
    )
    return "".join(_INLINE if isinstance(part, Inline) else part for part in parts), inlines


def _unmasked(text: str, inlines: Iterator[str]) -> list[str]:
    return [next(inlines) if part == _INLINE else part for part in re.split(f"({_INLINE})", text) if part]


def _parsed(message: Message, syntaxes: frozenset[str], escape: Escape) -> tuple[Message, frozenset[str]]:
    """With the choices and the quoting of MessageFormat, where it has that syntax."""
    text, inlines = _masked(message)
    is_stated = not syntaxes.isdisjoint(("icu", "java"))
    marks = marks_of(text, "java" in syntaxes) if is_stated or CHOICE.search(text) else None
    if marks is None or not (is_stated or any(mark.choice for mark in marks)):
        return message, syntaxes
    if not is_stated:
        is_java = all(mark.choice.kind == "choice" for mark in marks if mark.choice)
        return _parsed(message, syntaxes | {"java" if is_java else "icu"}, escape)
    branches: list[tuple[str, list[str | Choice]]] = [("", [])]  # those that are open, each with its key
    for last, mark in pairwise([Mark(0, 0, ""), *marks, Mark(len(text), len(text), "")]):
        parts = branches[-1][1]
        parts += _unmasked(text[last.end : mark.start], inlines)
        if mark.kind == "apostrophe":
            parts.append("'")
        elif mark.kind == "verbatim":
            raw = _raw(text[mark.start : mark.end], inlines, escape)
            parts.append(Boundary(raw) if raw.count("'") % 2 else Placeholder(raw))  # an open quotation must stay last
        elif mark.choice:
            parts.append(mark.choice)
        elif mark.kind and isinstance(choice := branches[-2][1][-1], Choice):
            choice.branches[branches.pop()[0]] = Message(parts)
        if mark.key:
            branches.append((escape(mark.key), []))
    return Message(branches[0][1]), syntaxes


def _raw(text: str, inlines: Iterator[str], escape: Escape) -> str:
    return "".join(part if isinstance(part, Inline) else escape(part) for part in _unmasked(text, inlines))


def _translate_forms(
    syntaxes: frozenset[str], job: Job, escape: Escape, number: int | None, sentences: Sequence[Message]
) -> list[Message]:
    """Each has one part, a `Written` unless it failed."""
    translate = partial(_translate_sentences, syntaxes, job, escape)
    results, forms = translate(sentences), {}
    for place, (sentence, result) in enumerate(zip(sentences, results, strict=True)):
        own = sentence.number if isinstance(sentence, PluralForm) else number
        if result and (own is not None or NUMBER.search(sentence.text)):
            forms[place] = sentence.text, PLURAL if own is None else own, result
    agreed = agreeing(list(forms.values()), lambda texts: translate([Message([text]) for text in texts]), job)
    for place, result in zip(forms, agreed, strict=True):
        if arguments(result, syntaxes) == arguments(forms[place][2], syntaxes):
            results[place] = result
    return [Message([result if result is not None else ""]) for result in results]


def _translate_sentences(
    syntaxes: frozenset[str], job: Job, escape: Escape, sentences: Sequence[Message]
) -> list[Written | None]:
    """At the second attempt the directives stay where they are."""
    quotes = not syntaxes.isdisjoint(("icu", "java"))
    escape_text = (lambda text: escape(text).replace("'", APOSTROPHE)) if quotes else escape
    results: dict[int, Written] = {}
    for in_place in (False, True):
        waiting = [number for number in range(len(sentences)) if number not in results]
        passages = [list(_pieces(sentences[number], syntaxes, escape, escape_text, in_place)) for number in waiting]
        written = translate_passages(passages, job.translate, escape_text)
        for number, passage, result in zip(waiting, passages, written, strict=True):
            if arguments(result, syntaxes) == arguments("".join(piece.raw for piece in passage), syntaxes):
                results[number] = result
    return [results.get(number) for number in range(len(sentences))]


def _pieces(
    sentence: Message, syntaxes: frozenset[str], escape: Escape, escape_text: Escape, in_place: bool
) -> Iterator[Piece]:
    """A directive that plain text has too stays text, so that the model reads it as it did in training."""
    text, inlines = _masked(sentence)
    spans: list[tuple[int, int, type[Inline]]] = []
    for found in directives(syntaxes).finditer(text):
        if in_place or any(CUTS[name].fullmatch(found[0]) for name in CUTS.keys() & syntaxes):
            spans.append((*found.span(), Boundary))
        elif syntaxes and ("'" in found[0] or not is_placeholder(found[0])):
            spans.append((*found.span(), Placeholder))
    for found in () if in_place else MARKUP.finditer(text):
        last = found.lastindex or 0
        spans += [(*found.span(last - 3), OpeningTag), (*found.span(last), ClosingTag)]
    parts, done = list[str](), 0
    for start, end, kind in sorted(spans, key=lambda span: span[0]):
        if start >= done:
            parts += [*_unmasked(text[done:start], inlines), kind(_raw(text[start:end], inlines, escape))]
            done = end
    text, inlines = _masked(Message([*parts, *_unmasked(text[done:], inlines)]))
    for piece in message_pieces(text, escape_text):
        for part in _unmasked(piece.text, inlines) if piece.role is Role.TEXT else ():
            if isinstance(part, Inline):
                yield Piece(_ROLES.get(type(part), Role.WORD), str(part))
            else:
                yield Piece(Role.TEXT, escape_text(part), part)
        if piece.role is not Role.TEXT:
            yield piece


def _written(translation: Message, syntaxes: frozenset[str]) -> Written | None:
    sentences = [part for sentence in sentences_of(translation) for part in sentence]
    if not all(isinstance(part, Written) for part in sentences):
        return None
    translations = (each for part in sentences if isinstance(part, Written) for each in part.translations)
    return Written.of(spelt(translation, "java" in syntaxes), translations)
