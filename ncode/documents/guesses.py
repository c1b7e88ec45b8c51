"""The fuzzy entries that `msgmerge` made from other messages, and whether a draft should take their place."""

from __future__ import annotations

from collections.abc import Sequence

from ncode.documents.job import Job
from ncode.formats.catalogues.po import Entry
from ncode.translation.near_matches import similarity

MARGIN = 0.1  # with this, the least editing was left in the tuning sets of nine programs


def guessed_from(entries: Sequence[Entry], job: Job) -> dict[int, str]:
    """By the place of each guess, the source that it translates. Any other fuzzy entry may be a person's work.

    `msgmerge --previous` names that source. Without it, a guess is known as the finished translation of another source.
    """
    fuzzy = {place: entry for place, entry in enumerate(entries) if "fuzzy" in entry.flags and any(entry.targets)}
    sources: dict[str, set[str]] = {_folded(entry.targets[0]): set() for entry in fuzzy.values()}
    previous: dict[str, set[str]] = {_folded(entry.previous): set() for entry in fuzzy.values() if entry.previous}
    finished = ((entry.sources[0], entry.targets[0]) for entry in entries if "fuzzy" not in entry.flags)
    for pairs in (finished, job.known_pairs()):
        for source, target in ((_folded(source), _folded(target)) for source, target in pairs):
            sources.get(target, set()).add(source)
            previous.get(source, set()).add(target)
    found = {}
    for place, entry in fuzzy.items():
        own, target = _folded(entry.sources[0]), _folded(entry.targets[0])
        if entry.previous and target in (previous[_folded(entry.previous)] or [target]):  # else it has been edited
            found[place] = _folded(entry.previous)
        elif not entry.previous and sources[target] and own not in sources[target]:
            found[place] = max(sorted(sources[target]), key=lambda source: similarity(source, own))
    return found


def beats_guess(confidence: float, previous: str, source: str) -> bool:
    """Both numbers tell how much of a translation will stand."""
    return confidence > similarity(previous, _folded(source)) - MARGIN


def _folded(text: str) -> str:
    return " ".join(text.split())
