"""Trains one system on one corpus and scores it. Models and stages are kept, so a second run only translates."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from sacrebleu import BLEU

import ncode
from benchmarks.speed.programs import Corpus


def references(corpus: Corpus, part: str) -> list[Path]:
    one = corpus.sides(part)[1]
    return [one] if one.exists() else sorted(corpus.folder.glob(f"{one.name}.[0-9]"))


def lines_of(path: Path) -> list[str]:
    return path.read_text("utf-8").removesuffix("\n").split("\n")


def bleu(texts: list[str], corpus: Corpus, part: str) -> float:
    return BLEU(tokenize="none", force=True).corpus_score(texts, list(map(lines_of, references(corpus, part)))).score


@dataclass(frozen=True)
class Trial:
    corpus: Corpus
    work: Path
    name: str = "ncode"
    system: str = "ncode"
    settings: Mapping[str, object] | None = None
    parsed: bool = False
    pairs: int | None = None  # train on only the first so many

    def source(self, part: str) -> Path:
        return self.corpus.file(f"{part}.{self.corpus.source}{'.conllu' * self.parsed}")

    def model(self, settings: Mapping[str, object] | None = None) -> ncode.Model:
        corpus, folder = self.corpus, self.work / self.corpus.name / self.name
        if not folder.exists():
            folder.parent.mkdir(parents=True, exist_ok=True)
            files = self.source("train"), corpus.sides("train")[1], corpus.alignment
            source, target, links = map(self._first_lines, files)
            ncode.train(
                source,
                target,
                output=folder,
                system=self.system,
                alignment=links,
                dev=self.source("dev"),
                dev_ref=references(corpus, "dev"),
                tokenized=True,
                settings={"run.cache": str(self.work / "stages"), **(self.settings or {})},
            )
        return ncode.load(folder, settings={"memory.recall": False, **(settings or {})})

    def bleu(self, settings: Mapping[str, object] | None = None) -> float:
        return bleu([translation.text for translation in self.translations(settings)], self.corpus, "test")

    def translations(self, settings: Mapping[str, object] | None = None) -> Iterator[ncode.Translation]:
        return self.model(settings).translate_all(ncode.read_inputs(self.source("test")))

    def with_seed(self, seed: int) -> Trial:
        return replace(self, name=f"{self.name}@{seed}", settings={**(self.settings or {}), "training.seed": seed})

    def _first_lines(self, path: Path) -> Path:
        if self.pairs is None:
            return path
        cut = self.work / self.corpus.name / f"{self.name}.{path.name}"
        with path.open("rb") as lines:
            cut.write_bytes(b"".join(islice(lines, self.pairs)))
        return cut
