"""The corpora, and the decoders with the commands that run them."""

from __future__ import annotations

import compileall
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from benchmarks.speed.process import Command

NCODE = (sys.executable, "-m", "ncode")


def compile_sources() -> None:
    """As installing does. Where Python may not write bytecode, a checkout would be compiled again at every start."""
    for package in ("ncode", "hiero_compat"):
        if (spec := find_spec(package)) and spec.origin:
            compileall.compile_dir(Path(spec.origin).parent, quiet=1)


@dataclass(frozen=True)
class Corpus:
    """A folder of `{train,dev,test}.LANGUAGE`, which are tokenised if there is a `train.SOURCE-TARGET.align`."""

    folder: Path
    source: str
    target: str

    @property
    def name(self) -> str:
        return f"{self.folder.name}.{self.source}-{self.target}"

    def sides(self, part: str) -> tuple[Path, Path]:
        return self.file(f"{part}.{self.source}"), self.file(f"{part}.{self.target}")

    def file(self, name: str) -> Path:
        compressed = self.folder / f"{name}.gz"
        return compressed if compressed.exists() else self.folder / name

    @property
    def alignment(self) -> Path:
        return self.file(f"train.{self.source}-{self.target}.align")

    @property
    def is_raw(self) -> bool:
        return not self.alignment.exists()

    def held_out(self) -> tuple[tuple[Path, ...], tuple[Path, ...]]:
        """The sources and the references of `test` and `dev`."""
        sources, references = zip(self.sides("test"), self.sides("dev"), strict=True)
        return sources, references

    def training_arguments(self) -> Command:
        dev, reference = self.sides("dev")
        given = () if self.is_raw else ("--tokenized", "--alignment", self.alignment)
        return [*self.sides("train"), *given, "--dev", dev, "--dev-ref", reference]


def find_corpus(corpora: Path, name: str) -> Corpus:
    folder, _, languages = name.rpartition(".")
    source, _, target = languages.partition("-")
    corpus = Corpus(corpora / folder, source, target)
    if not all(file.is_file() for file in corpus.sides("train")):
        raise SystemExit(f"{name}: there is no {' and '.join(map(str, corpus.sides('train')))}")
    return corpus


@dataclass(frozen=True)
class Decoder:
    name: str
    command: Command
    beam_flag: str
    beams: tuple[int, ...]  # besides its default
    sources: Sequence[Path]
    references: Sequence[Path]
    default_beam: int | None = None  # for a program that must be told

    def at(self, beam: int | None) -> Command:
        chosen = beam or self.default_beam
        return [*self.command, self.beam_flag, chosen] if chosen else self.command


def ncode(model: Path, corpus: Corpus, beams: tuple[int, ...] = ()) -> Decoder:
    return Decoder("ncode", [*NCODE, "translate", model], "--beam", beams, *corpus.held_out())


@dataclass(frozen=True)
class Moses:
    """An installation, and a folder of `CORPUS.SOURCE-TARGET/{phrase,hiero}/tuned.ini`.

    Beside `phrase` and `hiero` lie the `dev` and `test` files, with special characters escaped as in training.
    """

    installation: Path
    systems: Path

    def phrases(self, corpus: Corpus, pop_limits: tuple[int, ...]) -> Decoder | None:
        return self._decoder("Moses2", "phrase", ["-search-algorithm", 1], corpus, pop_limits, 400)

    def chart(self, corpus: Corpus, pop_limits: tuple[int, ...]) -> Decoder | None:
        return self._decoder("Moses", "hiero", ["-verbose", 0], corpus, pop_limits, None)

    def _decoder(
        self, name: str, system: str, flags: Command, corpus: Corpus, limits: tuple[int, ...], default: int | None
    ) -> Decoder | None:
        folder = self.systems / corpus.name
        program, settings = self.installation / "bin" / name.lower(), folder / system / "tuned.ini"
        for needed in (program, settings):
            if not needed.exists():
                print(f"{needed} is missing, so ncode runs alone", file=sys.stderr)
                return None
        sources, references = ([folder / file.name for file in side] for side in corpus.held_out())
        command = [program, "-f", settings, "-threads", 1, *flags]
        return Decoder(name, command, "-cube-pruning-pop-limit", limits, sources, references, default)
