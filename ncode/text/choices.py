"""Messages with choices: each branch is translated as a sentence, and a plural gets the target's own categories."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby

from ncode.text.message import Choice, Inline, Message, Placeholder
from ncode.text.plurals import PluralForm, typical

CATEGORIES = ("zero", "one", "two", "few", "many", "other")
MOST_SENTENCES = 100  # that one choice may be spread over
#: What would mean something else inside the branches. `#` is the number of ICU's innermost plural.
_SPECIAL = {"plural": "#", "selectordinal": "#", "select": "#", "choice": "#<|≤"}

#: From messages without choices to their translations.
Translate = Callable[[Sequence[Message]], Iterable[Message]]


def translate_choices(messages: Sequence[Message], translate: Translate, language: str) -> list[Message]:
    """`translate` is called once, with messages that have no choice. Without a known `language` the branches stay.

    The text around a choice moves into its branches. Keys that are no category, such as `=0`, always stay.
    """
    spread = [_spread(message, language) for message in messages]
    translations = iter(translate([sentence for message in spread for sentence in sentences_of(message, language)]))
    return [_with_sentences(message, translations) for message in spread]


@functools.lru_cache(64)
def plural_categories(language: str, kind: str = "plural") -> dict[str, list[int]]:
    """CLDR's, each with the whole numbers below 200 that take it. Empty for an unknown language."""
    from babel import Locale, UnknownLocaleError

    tag = language.partition("@")[0].replace("-", "_")
    for name in (tag, tag.partition("_")[0]):
        try:
            locale = Locale.parse(name)
        except (UnknownLocaleError, ValueError):
            continue
        rule = locale.ordinal_form if kind == "selectordinal" else locale.plural_form
        return {key: [n for n in range(200) if rule(n) == key] for key in CATEGORIES if key in {*rule.tags, "other"}}
    return {}


def _spread(message: Message, language: str) -> Message:
    """Each choice takes in the text before it, and the last also what follows."""
    places = [place for place, part in enumerate(message) if isinstance(part, Choice)]
    parts: list[str | Choice] = [] if places else [*message]
    for previous, place in zip([-1, *places], places, strict=False):
        choice = message[place]
        assert isinstance(choice, Choice)
        before, after = message[previous + 1 : place], message[place + 1 :] if place == places[-1] else ()
        is_special = any(sign in part for part in (*before, *after) for sign in _SPECIAL.get(choice.kind, ""))
        stays = is_special or sum(1 for _ in sentences_of(Message([choice]))) > MOST_SENTENCES
        branches = {
            key: _spread(branch if stays else _joined([*before, *branch, *after]), language)
            for key, branch in _target_branches(choice, language).items()
        }
        choice = choice._replace(branches=branches)
        parts += [*before, choice, *after] if stays else [choice]
    return Message(parts)


def _target_branches(choice: Choice, language: str) -> dict[str, Message]:
    branches, is_plural = choice.branches, choice.kind in ("plural", "selectordinal")
    if not is_plural or "other" not in branches or not (categories := plural_categories(language, choice.kind)):
        return branches
    plural = branches["other"]
    sources = dict.fromkeys(categories, plural)
    if choice.kind == "plural":
        sources |= {key: branches[key] for key in categories if key in branches}
        singular = branches.get("one", branches.get("=1", plural))
        if "one" in categories:  # a form that serves 21 as well as 1 cannot do without the number
            is_only_for_one = max(categories["one"], default=0) <= 1
            sources["one"] = singular if is_only_for_one or _variables(singular) >= _variables(plural) else plural
    return {key: branch for key, branch in branches.items() if key not in CATEGORIES} | sources


def _variables(message: Message) -> set[str]:
    """Placeholders, and words that look like one."""
    parts = [part for sentence in sentences_of(message) for part in sentence if isinstance(part, str)]
    words = {word.strip(".,:;!?") for part in parts for word in part.split() if word[0] in "%{$"}
    return words | {part for part in parts if isinstance(part, Placeholder)}


def _joined(parts: Iterable[str | Choice]) -> Message:
    """Neighbouring texts become one."""
    joined: list[str | Choice] = []
    for is_text, group in groupby(parts, lambda part: not isinstance(part, Inline | Choice)):
        run = list(group)
        joined += ["".join(map(str, run))] if is_text else run
    return Message(joined)


def _runs(message: Message) -> Iterator[Message | Choice]:
    for _, group in groupby(message, lambda part: isinstance(part, Choice)):
        run = Message(group)
        choices = [part for part in run if isinstance(part, Choice)]
        yield from choices if choices else [run]


def sentences_of(message: Message, language: str = "", number: int | None = None) -> Iterator[Message]:
    """Those inside a plural are `PluralForm`s."""
    for run in _runs(message):
        if isinstance(run, Choice):
            for key, branch in run.branches.items():
                yield from sentences_of(branch, language, number_of(key, language) if run.kind == "plural" else number)
        else:
            yield PluralForm.of(run, number)


def number_of(category: str, language: str) -> int:
    return typical(plural_categories(language).get(category, ()))


def _with_sentences(message: Message, translations: Iterator[Message]) -> Message:
    parts: list[str | Choice] = []
    for run in _runs(message):
        if isinstance(run, Choice):
            branches = {key: _with_sentences(branch, translations) for key, branch in run.branches.items()}
            parts.append(run._replace(branches=branches))
        else:
            parts += next(translations)
    return Message(parts)
