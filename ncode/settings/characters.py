"""What `--characters` changes in the defaults. A system's preset and the user's own settings win over these."""

from __future__ import annotations

from collections.abc import Mapping

from ncode.errors import UsageError
from ncode.settings.schema import Settings

NO_GLOSSARY = (
    "a glossary holds words of sentences, and this model is one of characters; add exceptions with `ncode learn`"
)
DEFAULTS: Mapping[str, object] = {
    "alignment.monotone": True,
    "alignment.repair": False,
    "faithful.words": False,
    "unknown.guesses": (),
    "lm.order": 8,
    "tuning.metric": "accuracy",
    "tuning.nbest": 30,
    "tuples.order": 8,
    "tuples.splits": False,
    "tuples.expressions": False,
    "tuples.orientation": False,
    "tuples.context_passes": 5,
    "classes.source": 8,
    "classes.target": 12,
    "rules.length": 0,
    "rules.ordering_passes": 0,
    "neural.epochs": 20,
}


def with_character_defaults(settings: Settings, changes: Mapping[str, object]) -> Settings:
    """The settings with the `changes`, and with these defaults beneath them if the changes ask for characters."""
    changed = settings.changed(changes)
    if changed["text.characters"] == "none":
        return changed
    if changed["glossary.file"]:
        raise UsageError(NO_GLOSSARY)
    known = settings.flat()
    defaults = {key: value for key, value in DEFAULTS.items() if key in known}
    return settings.changed({**defaults, **changes, "text.tokenized": True})
