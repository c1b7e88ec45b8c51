"""A tuning set as users give it: text, CoNLL-U or lattices with one or more references, or files of pairs."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ncode.errors import InputError, UsageError
from ncode.execution.progress import Progress
from ncode.formats.conllu import read_sentences
from ncode.formats.dictionary import grouped, read_dictionary
from ncode.formats.inputs import Input
from ncode.formats.pairs import ParallelFiles, in_step, read_pairs
from ncode.io.pipes import spooled
from ncode.io.reading import read_lines
from ncode.io.streams import FilePath, name_of
from ncode.lattice.formats.inputs import read_inputs
from ncode.lattice.lattice import Lattice
from ncode.settings.schema import Settings
from ncode.text.sentence import Sentence
from ncode.translation.glossary import languages_of


@dataclass(frozen=True)
class TuningFiles:
    source: FilePath
    references: Sequence[FilePath]
    input_format: str = "auto"
    symbols: FilePath | None = None
    lattice_scores: str = "auto"

    @property
    def paths(self) -> list[FilePath | None]:
        return [None if os.path.isdir(self.source) else self.source, *self.references, self.symbols]

    def with_paths(self, change: Callable[[FilePath], FilePath]) -> TuningFiles:
        symbols = self.symbols and change(self.symbols)
        return replace(self, source=change(self.source), references=list(map(change, self.references)), symbols=symbols)


@dataclass(frozen=True)
class TuningItem:
    source: Sentence | Lattice | str
    references: Sequence[Sentence | str]


def read_tuning_set(
    files: TuningFiles,
    encoding: str | None,
    progress: Progress,
    settings: Settings,
    columns: tuple[str, str] | None = None,
) -> list[TuningItem]:
    """For a model of characters, a file without references is a lexicon, in which a word may have several."""
    with spooled(files.paths) as copy:
        files = files.with_paths(copy)
        given = Input(files.source)
        if files.references and not (given.kind and given.kind.resource):
            items = _read_items(files, encoding, progress)
        elif settings["text.characters"] != "none":
            entries = read_dictionary(read_lines(files.source, encoding), columns or (None, None), bool(columns))
            items = [TuningItem(*item) for item in grouped(filter(all, entries)).items()]
        elif files.references or given.holds_both_sides(True):
            twin = next(iter(files.references), None)
            pairs = read_pairs(ParallelFiles(files.source, twin, None, encoding, columns, *languages_of(settings)))
            items = [TuningItem(pair.source, [pair.target]) for pair in pairs if pair.source and pair.target]
        else:
            remedy = "give them with --dev-ref, or as REF to `ncode tune`"
            raise UsageError(f"the tuning sentences have no translations; {remedy}")
    if not items:
        raise InputError(name_of(files.source), None, "there is nothing in it to tune on", "give one sentence a line")
    return items


def _read_items(files: TuningFiles, encoding: str | None, progress: Progress) -> list[TuningItem]:
    sources = read_inputs(
        files.source,
        files.input_format,
        encoding=encoding,
        symbols=files.symbols,
        scores=files.lattice_scores,
        notify=progress.note,
    )
    references = [(path, read_sentences(path, encoding)) for path in files.references]
    return [TuningItem(source, others) for source, *others in in_step([(files.source, sources), *references])]


def tuning_files(dev: FilePath | None, references: Sequence[FilePath], **options: Any) -> TuningFiles | None:
    """What `--dev` and `--dev-ref` give, if they are given."""
    if dev is None and references:
        raise UsageError("--dev-ref has no sentences to go with; give them with --dev")
    return None if dev is None else TuningFiles(dev, references, **options)
