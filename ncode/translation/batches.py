"""A translator's work on a stream of any length, in order."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Iterator
from functools import partial
from typing import TypeVar

from ncode.settings.sections import RunSettings
from ncode.translation.parsing import BATCH as PARSER_BATCH
from ncode.translation.translator import Translator

Item = TypeVar("Item")
Result = TypeVar("Result")
BATCH = 256


def each(
    translator: Translator,
    work: Callable[[Translator, list[Item]], Iterable[Result]],
    items: Iterable[Item],
    threads: int,
    at_hand: bool,
) -> Generator[Result]:
    """`work(translator, batch)` for batches of the items: here, on threads, or on the cluster that the settings name.

    Unless the items are `at_hand`, asking for the next one may wait for the result of the last.
    """
    run, uses_stanza = translator.settings.section(RunSettings), translator.source_preprocessor.uses_stanza
    if run.workers or run.scheduler:
        from ncode.translation.remote import on_cluster

        yield from on_cluster(translator, work, items)
    elif threads > 1 or uses_stanza:
        from ncode.execution.streaming import on_threads

        yield from on_threads(partial(work, translator), items, threads, PARSER_BATCH if uses_stanza else BATCH)
    else:
        for batch in batches_of(items, BATCH if at_hand else 1):
            yield from work(translator, batch)


def batches_of(items: Iterable[Item], size: int) -> Iterator[list[Item]]:
    """An error in reading comes after the items before it."""
    batch: list[Item] = []
    try:
        for item in items:
            batch.append(item)
            if len(batch) == size:
                yield batch
                batch = []
    except Exception:
        yield batch
        raise
    yield batch
