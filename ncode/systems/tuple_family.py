"""The family of tuple systems: the default one, and the four of Crego and Yvon's paper."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from ncode.corpus.vocabulary import RESERVED
from ncode.decoder.features import ADEQUACY, ORIENTATIONS, RAW_WEIGHTS
from ncode.decoder.settings import SearchSettings
from ncode.decoder.tuple_engine import TupleEngine
from ncode.errors import UsageError
from ncode.rules.rulebook import Names, class_names, unpack_rules
from ncode.rules.settings import RuleSettings
from ncode.systems.family import absent_option_features, source_encoder
from ncode.tuples.parts import MAX_PARTS
from ncode.tuples.settings import ClassSettings, TupleSettings

if TYPE_CHECKING:
    from ncode.settings.schema import Settings
    from ncode.systems.family import Inputs, ModelFolder

_PAPER = {
    "tuples.splits": False,
    "tuples.whole_units": False,
    "tuples.expressions": False,
    "tuples.split_parts": MAX_PARTS,
    "tuples.weak_links": True,
    "tuples.orientation": False,
    "tuples.context_passes": 0,
    "tuples.adequacy": False,
    "tuples.agreement": False,
    "classes.order": 0,
    "rules.length": 8,
    "rules.subtrees": False,
    "rules.min_count": 2,
    "rules.min_probability": 0.03,
    "rules.weighted": False,
    "rules.ordering_passes": 0,
    "search.rule_probability": 0.003,
    "search.beam": 30,
}
_SYNTAX = {"rules.subtrees": True}
_SPLITS = {"tuples.splits": True}


class TupleFamily:
    name = "tuples"
    trainer = "ncode.training.tuple_training:train_tuples"
    adjustable = ("search",)

    @property
    def sections(self) -> Mapping[str, type]:
        return {"tuples": TupleSettings, "classes": ClassSettings, "rules": RuleSettings, "search": SearchSettings}

    @property
    def presets(self) -> Mapping[str, Mapping[str, object]]:
        return {
            "ncode": {},
            "monotone": _PAPER | {"rules.length": 0},
            "pos": _PAPER,
            "syn": _PAPER | _SYNTAX,
            "pos+split": _PAPER | _SPLITS,
            "syn+split": _PAPER | _SYNTAX | _SPLITS,
        }

    def check(self, inputs: Inputs, settings: Settings) -> None:
        rules = settings.section(RuleSettings)
        if rules.length and rules.subtrees and not rules.ordering_passes and not inputs.source_parsed:
            raise UsageError(
                f"{inputs.source} has no parses, and this system reorders by subtree rules; "
                "give the source as CoNLL-U, or choose the system ncode or pos+split"
            )

    def reads_parses(self, settings: Settings) -> bool:
        rules = settings.section(RuleSettings)
        return bool(rules.length or rules.ordering_passes or settings.section(TupleSettings).context_passes)

    def load(self, model: ModelFolder, settings: Settings, weights: Mapping[str, float]) -> TupleEngine:
        target_words = model.words("target")
        if "adequacy" in model.parts and not settings["text.tokenized"]:
            weights = {**RAW_WEIGHTS, **weights}
        return TupleEngine(
            {name: model.parts[name] for name in _PARTS if name in model.parts},
            _names(model),
            target_words,
            model.language_models,
            settings.section(SearchSettings),
            tagged=not _class_count(model),
            absent_features=_absent_features(model, settings),
            weights=weights,
            encoder=source_encoder(model, settings, target_words, keeps_stop=True),
        )

    def describe(self, model: ModelFolder) -> Mapping[str, object]:
        tuples, kinds = model.parts["tuples"], [row["kind"] for row in self.list_rules(model)]
        return {
            "tuples": len(tuples["target_starts"]) - 1,
            "source sides": len(tuples["side_starts"]) - 1,
            "split words": sum(model.parts["traits"]["splittable"]),
            **{f"{kind} rules": kinds.count(kind) for kind in ("pos", "subtree", "split")},
            "rules match": "word classes" if _class_count(model) else "tags",
        }

    def list_rules(self, model: ModelFolder) -> Iterable[Mapping[str, object]]:
        from ncode.rules.listing import rule_row

        return map(rule_row, unpack_rules(model.parts["rules"], _names(model)))


_PARTS = (
    "traits",
    "tuples",
    "rules",
    "tuple_lm",
    "class_lm",
    "context",
    "ordering",
    "expressions",
    "adequacy",
    "agreement",
)


def _class_count(model: ModelFolder) -> int:
    """How many word classes stand in for tags: none if the source was tagged."""
    count = model.parts["traits"]["classes_as_tags"][0]
    if not 0 <= count <= 2000 + RESERVED:
        raise ValueError("impossible number of word classes")
    return count


def _names(model: ModelFolder) -> Names:
    tags = class_names(count) if (count := _class_count(model)) else model.vocabulary("tags")
    return Names(tags, model.vocabulary("source"), model.vocabulary("relations"))


def _absent_features(model: ModelFolder, settings: Settings) -> set[str]:
    tuples, rules = settings.section(TupleSettings), settings.section(RuleSettings)
    present = {
        **{name: name in model.parts for name in ("class_lm", "agreement", "context", "ordering")},
        **dict.fromkeys(ADEQUACY, "adequacy" in model.parts),
        **dict.fromkeys(ORIENTATIONS, tuples.orientation),
        "splits": tuples.splits,
        "whole_unit": tuples.splits and tuples.whole_units,
        "unclosed": "expressions" in model.parts,
        "rules": rules.weighted,
        "off_rules": "ordering" in model.parts,
    }
    return {name for name, is_present in present.items() if not is_present} | absent_option_features(model)


FAMILY = TupleFamily()
