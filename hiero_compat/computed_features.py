"""The features that the decoder computes itself, whose names a grammar's own may not take."""

import re

from ncode.decoder.features import INPUTS
from ncode.text import translation_options

COUNTS = {"words": 1.2, "rules": -0.2, "one_gap": 0.0, "two_straight": -0.1, "two_swapped": -0.2, "unknown": -3.0}
#: What each arc of a lattice adds. In a sentence they are 0.
ARC_FEATURES = {"source_words": 0.0, "source_rarity": 0.3, **dict.fromkeys(INPUTS, 0.8)}
COMPUTED = re.compile(r"(generic_)?glue|generic|span_\d+|xp_crossing|(crosses|matches)_.+|ssc(_\w+)?|\w+_lm(_\d+)?")


def is_computed(name: str) -> bool:
    """Whether the decoder may have a feature of this name itself."""
    return (
        name in COUNTS
        or name in ARC_FEATURES
        or name in translation_options.WEIGHTS
        or COMPUTED.fullmatch(name) is not None
    )
