"""What each state of an XLIFF segment means for learning from it and for translating it."""

from __future__ import annotations

import re
from collections.abc import Mapping
from enum import Flag, auto
from typing import NamedTuple


class State(Flag):
    UNFINISHED = auto()  # its target is not learnt
    SUGGESTED = auto()  # nor is this one, until it is approved: the mark of its origin stays on after a review
    APPROVED = auto()  # even an empty target is left alone
    LOCKED = auto()  # likewise
    MAY_BE_COPY = auto()  # a target that equals its source is no translation yet
    TRANSLATED = 0
    NEW = UNFINISHED | MAY_BE_COPY


class Dialect(NamedTuple):
    #: By attribute, patterns of its values. The first that matches counts, and an attribute that is missing is empty.
    states: dict[str, dict[str, State]]
    draft: dict[str, str]  # how machine output is marked


# The tools do not keep the standard's attributes up to date, so where a segment has a tool's own, only those count.
# fmt: off
XLIFF_1 = Dialect({
    "state": {"(x-)?translated|": State.TRANSLATED, "final|signed-off|x-(approved|reviewed|final)": State.APPROVED,
              "new|needs-translation": State.NEW, ".*": State.UNFINISHED},
    "state-qualifier": {"rejected-.*": State.UNFINISHED, ".*-suggestion|fuzzy-match|leveraged-mt": State.SUGGESTED},
    "approved": {"yes": State.APPROVED, "no": State.SUGGESTED},
}, {"state": "needs-review-translation", "state-qualifier": "mt-suggestion"})
# A missing state means `initial`, but many tools never write one. A draft has no state, but a tool may refine one.
XLIFF_2 = Dialect({
    "state": {"": State.MAY_BE_COPY, "translated": State.TRANSLATED, "reviewed|final": State.APPROVED, ".*": State.NEW},
    "subState": {"(?is).*reject.*": State.UNFINISHED,
                 "(?is).*(needs|draft|fuzzy|suggest|machine|[:_-]mt\\b).*": State.SUGGESTED},
}, {"state": "translated", "subState": "ncode:needs-review-translation"})
TRADOS = Dialect({
    "conf": {"Translated": State.TRANSLATED, "Approved.*": State.APPROVED, "Unspecified|": State.NEW,
             ".*": State.UNFINISHED},
    "locked": {"true": State.LOCKED},
}, {"conf": "Draft", "origin": "mt", "origin-system": "ncode"})
MEMOQ = Dialect({
    "mq:status": {"ManuallyConfirmed": State.TRANSLATED, "Reviewer.Confirmed|Proofread": State.APPROVED,
                  "NotStarted|": State.NEW, ".*": State.UNFINISHED},
    "mq:locked": {"locked|true": State.LOCKED},
}, {"mq:status": "MachineTranslated"})
PHRASE = Dialect({
    "m:confirmed": {"0|false|": State.NEW, ".*": State.APPROVED},  # the step of the workflow at which it was confirmed
    "m:locked": {"true": State.LOCKED},
}, {"m:confirmed": "0", "m:trans-origin": "mt"})
# fmt: on


def state_of(dialect: Dialect, attributes: Mapping[str, str]) -> State:
    state = State.TRANSLATED
    for key, meanings in dialect.states.items():
        value = " ".join(attributes.get(key, "").split())
        state |= next((each for values, each in meanings.items() if re.fullmatch(values, value)), State.TRANSLATED)
    return state
