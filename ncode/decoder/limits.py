"""Turns the one number that users set, the beam, into every limit of the lattice and the search."""

from __future__ import annotations

import math

from ncode import _native
from ncode.decoder.settings import SearchSettings

UNLIMITED = 2**30


def max_rule_cost(settings: SearchSettings) -> float:
    return -math.log(settings.rule_probability) if settings.prune and settings.rule_probability else math.inf


def search_limits(settings: SearchSettings, margins: bool = True) -> _native.SearchLimits:
    beam, prune = settings.beam, settings.prune
    return _native.SearchLimits(
        beam=beam,
        tries=8 * beam if prune else UNLIMITED,
        finalists=3 * beam // 2 + 2 if prune else UNLIMITED,
        preview=1.3,
        margin=3.5 + 0.5 * math.log(beam) if prune and margins else math.inf,
        optimism=0.75,
        rule_cost=max_rule_cost(settings),
        rule_matches=20 + 2 * beam if prune else UNLIMITED,
        order_states=3 + beam // 2 if prune else beam,
        order_margin=2 + math.log(beam) if prune and margins else math.inf,
    )
