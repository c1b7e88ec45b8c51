"""The test set, and getting each system's translation of it."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import ncode
from ncode.comparison.results import Costs, Run
from ncode.comparison.timed_run import timed_run
from ncode.errors import InputError
from ncode.execution.cache import Cache
from ncode.execution.fingerprint import fingerprint
from ncode.execution.progress import Progress
from ncode.formats.conllu import read_sentences
from ncode.formats.pairs import in_step
from ncode.io.streams import FilePath, name_of
from ncode.lattice.formats.inputs import read_inputs
from ncode.lattice.lattice import Lattice
from ncode.lattice.pruning import best_path
from ncode.storage.manifest import NAME, read_manifest
from ncode.text.sentence import Sentence, text_of


@dataclass(frozen=True)
class TestSet:
    #: The arguments of `read_inputs`, whose `path` can be read again, or is None if there is no source.
    reading: dict[str, Any]
    first_reference: FilePath
    sources: Sequence[str]
    references: Sequence[Sequence[str]]

    @classmethod
    def read(cls, reading: dict[str, Any], references: Sequence[FilePath], progress: Progress) -> TestSet:
        files = [(path, map(text_of, read_sentences(path, reading["encoding"]))) for path in references]
        if reading["path"] is not None:
            files.append((reading["path"], map(_shown, read_inputs(**reading, notify=progress.note))))
        columns = list(zip(*in_step(files), strict=True))
        if not columns:
            raise InputError(
                name_of(references[0]), None, "there is nothing in it to test on", "give one sentence a line"
            )
        sources = columns.pop() if reading["path"] is not None else [""] * len(columns[0])
        return cls(reading, references[0], sources, columns)

    def of_file(self, path: FilePath) -> Run:
        lines = map(text_of, read_sentences(path, self.reading["encoding"]))
        return Run([line for _, line in in_step([(self.first_reference, self.references[0]), (path, lines)])])

    def of_model(self, model: Path, settings: Mapping[str, object], cache: Cache, progress: Progress) -> Run:
        manifest = read_manifest(model)
        key = fingerprint(ncode.__version__, manifest.to_bytes(), dict(settings), self.reading)
        if not (stored := cache.recall(key)):
            progress.advance("testing", 0, 1)
            measured = json.dumps(timed_run(model, dict(settings), self.reading)).encode()
            cache.remember(key, stored := cache.store({"json": np.frombuffer(measured, np.uint8)}))
            progress.advance("testing", 1, 1)
        result = json.loads(stored.load()["json"].tobytes())
        for warning in result["warnings"]:
            progress.warn(warning)
        size = sum((model / name).stat().st_size for name in (NAME, *map(manifest.file_of, manifest.parts)))
        speed = len(result["lines"]) / result["seconds"] if result["seconds"] else None
        return Run(result["lines"][: len(self.sources)], Costs(None, speed, result["memory"], size))


def _shown(source: Sentence | Lattice | str) -> str:
    return " ".join(arc.word for arc in best_path(source)) if isinstance(source, Lattice) else text_of(source)
