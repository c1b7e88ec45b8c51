"""A tuning set as users give it: text, CoNLL-U or lattices, and one or more references."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ncode.errors import InputError, UsageError
from ncode.execution.progress import Progress
from ncode.formats.conllu import read_sentences
from ncode.formats.dictionary import grouped, read_dictionary
from ncode.formats.pairs import in_step
from ncode.io.pipes import spooled
from ncode.io.reading import read_lines
from ncode.io.streams import FilePath, name_of
from ncode.lattice.formats.inputs import read_inputs
from ncode.lattice.lattice import Lattice
from ncode.text.sentence import Sentence


@dataclass(frozen=True)
class TuningFiles:
    source: FilePath
    references: Sequence[FilePath]
    input_format: str = "auto"
    symbols: FilePath | None = None
    lattice_scores: str = "auto"

    @property
    def paths(self) -> list[FilePath | None]:
        return [self.source, *self.references, self.symbols]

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
    characters: str = "none",
    columns: tuple[str, str] | None = None,
) -> list[TuningItem]:
    """With `characters`, a file without references is a lexicon, in which a word may have several."""
    if not files.references and characters == "none":
        raise UsageError(
            "the tuning sentences have no translations; give them with --dev-ref, or as REF to `ncode tune`"
        )
    with spooled(files.paths) as copy:
        if files.references:
            items = _read_items(files.with_paths(copy), encoding, progress)
        else:
            entries = read_dictionary(read_lines(copy(files.source), encoding), columns or (None, None), bool(columns))
            items = [TuningItem(*item) for item in grouped(filter(all, entries)).items()]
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
