"""Text is cut as the base cuts it, but written as the user's own pairs are, wherever they show how."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ncode.settings.schema import Settings
from ncode.text.conventions import ANY_QUOTES, RULE
from ncode.text.orthography.spacing import Spacing
from ncode.text.preprocessing import Preprocessor
from ncode.text.segmenter import Item
from ncode.text.sentence import text_of

_SPACED_MARK = re.compile("([ \xa0\u202f])([:;!?%])(?!\\S)")
_APOSTROPHE = re.compile(r"(?<=[^\W\d_])['’ʼ](?=[^\W\d_])")


def in_house_style(base: Preprocessor, pairs: Sequence[tuple[Item, Item]], settings: Settings) -> Preprocessor:
    spans = settings["faithful.verbatim"], settings["faithful.pattern"]
    own = Preprocessor.learn(pairs, False, *spans, cut_compounds=base.compounds is not None)
    text = "\n".join(text_of(target) for _, target in pairs)
    spaces = reversed(Counter(_SPACED_MARK.findall(text.replace("!", "?"))).most_common())  # the commonest stays
    special = {mark: space for (space, mark), count in spaces if count >= RULE}
    spacing = Spacing({**base.spacing.spaced, **own.spacing.spaced}, {**base.spacing.special, **special})
    if (conventions := base.conventions) and own.conventions:
        marks, apostrophes = own.conventions.marks, Counter(_APOSTROPHE.findall(text)).most_common(1)
        conventions = replace(
            conventions,
            marks=marks if ANY_QUOTES in marks else {**conventions.marks, **marks},
            separators={**conventions.separators, **own.conventions.separators},
            apostrophe=next((each for each, count in apostrophes if count >= RULE), conventions.apostrophe),
        )
    return replace(base, conventions=conventions, spacing=spacing, capital_after=own.capital_after)
