"""A translator's work on a stream of any length, in order."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable
from functools import partial
from typing import Any, TypeVar

from ncode.settings.sections import RunSettings
from ncode.translation.parsing import BATCH
from ncode.translation.translator import Translator

Item = TypeVar("Item")
Result = TypeVar("Result")


def each(
    translator: Translator, function: Callable[[Translator, Item], Result], items: Iterable[Item], threads: int
) -> Generator[Result]:
    """`function(translator, item)` for each item: on threads, or on the cluster that the settings name.

    An item is a source, or a tuple that ends in one.
    """
    run = translator.settings.section(RunSettings)
    if run.workers or run.scheduler:
        from ncode.translation.remote import on_cluster

        yield from on_cluster(translator, function, items, _parse_ahead)
    elif translator.source_preprocessor.uses_stanza:
        from ncode.execution.streaming import on_threads

        yield from on_threads(partial(function, translator), items, threads, BATCH, partial(_parse_ahead, translator))
    elif threads > 1:
        from ncode.execution.streaming import on_threads

        yield from on_threads(partial(function, translator), items, threads)
    else:
        yield from map(partial(function, translator), items)


def _parse_ahead(translator: Translator, batch: list[Any]) -> None:
    translator.source_preprocessor.parse_ahead(item[-1] if isinstance(item, tuple) else item for item in batch)
