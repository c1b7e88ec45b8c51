"""Older models as today's code expects them. This happens in memory at every load, and their files stay as they are.

Tuning or learning writes today's version into the manifest but keeps the old parts, so a part is told by its content.
The large parts of format 2 are not converted, which would take seconds: exact n-gram tables are still a layout of
today's, and the memory's readers know its uncompressed form.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from typing import Any

from ncode.corpus.vocabulary import RESERVED, Vocabulary
from ncode.decoder.layers import layer_arrays
from ncode.storage.corrections import Corrections, as_aligned
from ncode.text.translation_options import CORRECTION

Parts = dict[str, dict[str, memoryview]]

#: The settings that are newer than a format, with the values that its models were in effect trained with.
_BEFORE_FORMAT_3 = {
    "lm.pruning": 0.0,
    "lm.quantised": False,
    "glossary.inflect": False,
    "text.follow_case": False,
    "alignment.stems": False,
    "text.compounds": False,
}
#: Format 1 has no symbols for spans or quotation marks. These are the target words that it gets only as copies.
_COPIED_IN_FORMAT_1 = "( ) [ ] { } %s %d"


def migrated_settings(settings: Mapping[str, Any], version: int) -> Mapping[str, Any]:
    return {**_BEFORE_FORMAT_3, **settings} if version < 3 else settings


def migrated_weights(weights: Mapping[str, float], version: int) -> Mapping[str, float]:
    """The feature `correction` had another scale."""
    return {name: weight for name, weight in weights.items() if name != CORRECTION or version >= 3}


def corrections_layer(
    parts: Parts, corrections: Corrections, vocabulary: Callable[[str], Vocabulary]
) -> Mapping[str, memoryview] | None:
    """Format 2 has the aligned pairs and an n-gram model, which numbers their new words as a layer does."""
    if "source" in parts["corrections"]:
        return parts["corrections"]
    targets = Vocabulary(vocabulary("target").words[RESERVED:])
    is_raw, pairs = not json.loads(bytes(parts["text"]["json"]))["tokenized"], list(as_aligned(corrections.pairs))
    return layer_arrays(pairs, targets, len(targets), is_raw) if pairs else None


def migrated_parts(parts: Parts) -> Parts:
    if "evidence" in parts or "text" not in parts:
        return parts
    text = {"conventions": None, "elision": {"respelt": {}}, "characters": []} | json.loads(
        bytes(parts["text"]["json"])
    )
    for side in ("source_side", "target_side"):
        text[side] = {"keeps_gaps": False, "scripts": [], "phrases": [], **text[side]}
        text[side]["casing"] = {"dotted_i": False, **text[side]["casing"]}
    arrays = {"json": json.dumps(text), "copied_words": _COPIED_IN_FORMAT_1}
    return parts | {"text": {name: memoryview(value.encode()) for name, value in arrays.items()}}
