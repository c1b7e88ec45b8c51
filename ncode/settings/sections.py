"""The sections of the settings that belong to training as a whole."""

from __future__ import annotations

import os
from dataclasses import dataclass

from ncode.errors import UsageError, check_range, unknown_name

SIDES = {"none": (), "source": ("source",), "target": ("target",), "both": ("source", "target")}


@dataclass(frozen=True)
class TextSettings:
    #: Cut text at white space and change nothing, as `--tokenized` does.
    tokenized: bool = False
    #: Cut the rare compounds of a raw target into words, and join words where the corpus does.
    compounds: bool = True
    #: Begin with a small letter where the source does. Off, the first letter is as in most such training pairs.
    follow_case: bool = True
    #: The sides whose lines are cut into characters, as `--characters` gives them: none, source, target or both.
    characters: str = "none"
    #: The source's language code, as `--source-lang` gives it: for Stanza, and to choose from a TMX file or a table.
    source_lang: str = ""
    #: Likewise for the target.
    target_lang: str = ""
    #: The sides whose plain text Stanza cuts, tags and parses: none, source, target or both.
    stanza: str = "none"
    #: The folder of Stanza's models, if it is not Stanza's default. Give it to every command: a model cannot name it.
    stanza_folder: str = ""

    def __post_init__(self) -> None:
        for name in ("characters", "stanza"):
            if getattr(self, name) not in SIDES:
                raise unknown_name(f"value of text.{name}", getattr(self, name), SIDES)
        if "none" not in (self.characters, self.stanza):
            raise UsageError("Stanza parses words, not characters; leave out either text.stanza or --characters")
        for side in SIDES[self.stanza]:
            if not getattr(self, f"{side}_lang"):
                raise UsageError(f"Stanza needs the language of the {side}; set text.{side}_lang")

    def stanza_language(self, side: str) -> str:
        """The language that Stanza parses this side in, or nothing if it does not."""
        return str(getattr(self, f"{side}_lang")) if side in SIDES[self.stanza] else ""


@dataclass(frozen=True)
class TrainingSettings:
    #: Decides every random choice: the same seed gives the same model.
    seed: int = 1
    #: Without `--dev`, tune on this many training pairs, or a tenth of them if that is fewer; 0 keeps default weights.
    set_aside: int = 600
    #: Up to this many pairs, train once more after tuning, with the pairs that were set aside.
    retrain_up_to: int = 12_000
    #: Pairs in a shard, the unit of work. Changing it can change the model.
    shard_pairs: int = 10_000
    #: The most shards that the word aligner sees at once. More align better and take more memory.
    align_shards: int = 20

    def __post_init__(self) -> None:
        check_range("training.seed", self.seed, 0, 2**31 - 1)
        check_range("training.set_aside", self.set_aside, 0, 100_000)
        check_range("training.retrain_up_to", self.retrain_up_to, 0, 2**31 - 1)
        check_range("training.shard_pairs", self.shard_pairs, 1, 1_000_000)
        check_range("training.align_shards", self.align_shards, 1, 1_000_000)


@dataclass(frozen=True)
class LmSettings:
    #: The order of the n-gram models of the target text and of each `--mono` file.
    order: int = 5
    #: A large n-gram model drops the histories that gain fewer nats than this, and a small one fewer; 0 keeps all.
    pruning: float = 0.2
    #: Round their log probabilities to 1/128, which halves their size. Models from `--lm` always stay exact.
    quantised: bool = True

    def __post_init__(self) -> None:
        check_range("lm.order", self.order, 1, 16)
        check_range("lm.pruning", self.pruning, 0)


@dataclass(frozen=True)
class InputSettings:
    #: A sentence or lattice with more words than this is translated in pieces.
    piece_words: int = 100
    #: An input lattice keeps the arcs on paths within this many nats of its best path.
    lattice_beam: float = 6.0
    #: It keeps at most this many arcs for each word of its best path.
    lattice_density: float = 12.0
    #: What a lattice holds beside words, with `*` and `?` as wildcards. `common` stands for recognisers' usual ones.
    non_words: tuple[str, ...] = ("common",)
    #: Read `red(2)` in a lattice as a pronunciation of `red`.
    strip_variants: bool = True

    def __post_init__(self) -> None:
        check_range("input.piece_words", self.piece_words, 2, 250)
        check_range("input.lattice_beam", self.lattice_beam, 0)
        check_range("input.lattice_density", self.lattice_density, 1)


@dataclass(frozen=True)
class RunSettings:
    """How the work is done. None of this changes a model or is kept in it."""

    #: Threads for training and tuning in one process; 0 takes one for each core, up to 8.
    threads: int = 0
    #: Start this many Dask worker processes on this machine, as `--workers` does; 0 works in one process.
    workers: int = 0
    #: The address of a running Dask scheduler, as `--scheduler` gives it.
    scheduler: str = ""
    #: Gigabytes for training on this machine, or for each task on a scheduler's workers.
    memory: float = 4.0
    #: A folder that keeps finished stages. By default it is `MODEL.stages`, which is removed after success.
    cache: str = ""

    def __post_init__(self) -> None:
        check_range("run.threads", self.threads, 0, 1024)
        check_range("run.workers", self.workers, 0, 1024)
        check_range("run.memory", self.memory, 0.001, 1_000_000)
        if self.workers and self.scheduler:
            raise UsageError("--workers starts a cluster and --scheduler joins one; give only one of them")

    @property
    def thread_count(self) -> int:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return self.threads or min(cores or 1, 8)
