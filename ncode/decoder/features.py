"""The features of the tuple systems and their weights before tuning, in the order of `native/decoder/features.h`."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from ncode.lattice.lattice import MAX_SCORES
from ncode.text import translation_options

ORIENTATIONS = tuple(f"{side}_{way}" for side in ("arrive", "depart") for way in ("monotone", "swap", "jump"))
INPUTS = tuple(f"input_{number}" for number in range(1, MAX_SCORES + 1))
ADEQUACY = {"dropped": 0.4, "invented": 0.4, "doubled": 0.4, "repeated": 0.8}

WEIGHTS = {
    "tuple_lm": 0.15,
    "class_lm": 0.2,
    "agreement": 0.2,
    "context": 0.6,
    "forward": -0.2,
    "backward": 0.25,
    "lexical_forward": 0.15,
    "lexical_backward": 0.1,
    "singleton": -0.4,
    "unseen": 0.0,
    "empty": -0.25,
    "unknown": -2.5,
    "words": 1.0,
    "tuples": 1.0,
    "splits": 0.3,
    "whole_unit": 0.3,
    "unclosed": 3.0,
    **ADEQUACY,
    "distortion": 0.0,
    "jumps": 0.1,
    **dict(zip(ORIENTATIONS, (0.35, 0.1, 0.1, 0.25, 0.05, 0.05), strict=True)),
    "rules": 0.0,
    "off_rules": 0.0,
    "ordering": 0.4,
    "source_words": 0.0,
    "source_rarity": 0.3,
    "source_doubt": -1.2,
    **translation_options.WEIGHTS,
    **dict.fromkeys(INPUTS, 0.8),
}
#: Tuning keeps these weights at least so high: BLEU hardly sees an expression left open, or a copy in place of a guess.
FLOORS = {"whole_unit": 0.2, "unclosed": 3.0, "guess": 0.3}
#: Raw text is what users ship, so there these are worth a little BLEU as well.
RAW_FLOORS = {"agreement": 0.5, "dropped": 1.5, "invented": 1.0, "doubled": 1.0, "repeated": 4.0}
#: The weights before tuning that go with them.
RAW_WEIGHTS = {**RAW_FLOORS, "tuple_lm": 0.1, "lexical_backward": -0.1, "empty": -0.7, "words": 1.3}

TARGET_LM_WEIGHT, OTHER_LM_WEIGHT = 0.27, 0.1
#: What does the work of the context or the reordering model in a system that has none.
STAND_INS = {
    "context": {"forward": 0.1, "tuple_lm": 0.4, "target_lm": 0.45},
    "ordering": {"distortion": -0.1, "jumps": 0.0, "rules": 0.3},
}


def all_weights(language_models: Iterable[str], absent: Collection[str]) -> dict[str, float]:
    """The first language model is the one of the training text."""
    weights = WEIGHTS | {
        name: OTHER_LM_WEIGHT if rank else TARGET_LM_WEIGHT for rank, name in enumerate(language_models)
    }
    for name, stand_ins in STAND_INS.items():
        if name in absent:
            weights |= stand_ins
    return weights
