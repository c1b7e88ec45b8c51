"""The public surface: `load`, `train`, `tune`, `learn`, and the `Model` that they return."""

from __future__ import annotations

import operator
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ncode.decoder.translation import Translation
from ncode.errors import UsageError, check_range
from ncode.execution.progress import Progress
from ncode.io.streams import FilePath
from ncode.lattice.lattice import Lattice
from ncode.storage.manifest import read_manifest
from ncode.storage.memory import memory_key
from ncode.systems.registry import DEFAULT_SYSTEM, STANZA_FOLDER, kept_settings, with_pretrained
from ncode.text.sentence import Sentence
from ncode.translation.batches import each
from ncode.translation.glossary import Glossary, Terms, glossary_of, languages_of
from ncode.translation.source_checks import checked
from ncode.translation.translator import Translator

if TYPE_CHECKING:
    from ncode.lattice.formats.openfst import Fst

Paths = FilePath | Sequence[FilePath]
MOST_ALTERNATIVES = 100_000
MOST_THREADS = 1024


class Model:
    """A trained system, ready to translate. It never changes, so threads can share it."""

    def __init__(self, translator: Translator) -> None:
        self._translator = translator

    @property
    def path(self) -> Path:
        """The model's folder."""
        return self._translator.folder.path

    @property
    def system(self) -> str:
        """The name of the system that it was trained as."""
        return self._translator.manifest.system

    @property
    def settings(self) -> dict[str, object]:
        """Every setting, by dotted key."""
        return kept_settings(self._translator.settings)

    @property
    def weights(self) -> dict[str, float]:
        """Every feature's weight."""
        return dict(self._translator.engine.weights)

    @property
    def corrections(self) -> list[tuple[str, str]]:
        """The pairs that it has learnt since its training, oldest first."""
        return [(pair.source, pair.target) for pair in self._translator.corrections.pairs]

    def translate(
        self, source: str | Sentence | Lattice, *, nbest: int = 0, glossary: Terms | None = None
    ) -> Translation:
        """Translate one sentence or lattice. With `nbest`, the result has up to that many `alternatives`.

        `glossary` is a file, or a dictionary that gives each term a target, a list of targets, or None to copy it.
        """
        check_counts(nbest)
        return self._translator.translate(checked(source), nbest, self._glossary(glossary))

    def translate_all(
        self,
        sources: Iterable[str | Sentence | Lattice],
        *,
        threads: int = 1,
        nbest: int = 0,
        glossary: Terms | None = None,
    ) -> Iterator[Translation]:
        """Translate a stream of any length, in order. With threads or Stanza, another thread reads `sources` ahead."""
        check_counts(nbest, threads)
        if isinstance(sources, str):
            raise UsageError("translate_all takes many sentences; give one sentence to translate")
        work = partial(Translator.translate_batch, nbest=nbest, glossary=self._glossary(glossary))
        return each(self._translator, work, map(checked, sources), threads, isinstance(sources, list | tuple))

    def rule_fsts(self, source: str | Sentence | Lattice | None = None) -> Mapping[str, Fst]:
        """Each rule as a `pynini.Fst`, in order; or for one source, the transducers that compose to its word orders."""
        from ncode.translation.inspection import rule_fsts

        return rule_fsts(self._translator, None if source is None else checked(source))

    def lattice_fst(self, source: str | Sentence | Lattice, *, stage: str = "expanded") -> Fst:
        """The source's `input`, `rules`, `expanded` or `target` lattice as a `pynini.Fst`, as in `ncode lattice`."""
        from ncode.lattice.formats.openfst import to_fst
        from ncode.translation.inspection import lattice_of

        return to_fst(lattice_of(self._translator, checked(source), stage))

    def _glossary(self, terms: Terms | None) -> Glossary | None:
        return None if terms is None else glossary_of(terms, languages_of(self._translator.settings))

    def __repr__(self) -> str:
        return f"<ncode.Model {self.system} at {str(self.path)!r}>"


def load(path: FilePath, *, settings: Mapping[str, object] | None = None) -> Model:
    """Open a model. `settings` changes search settings by dotted key, and weights as `weights.NAME`."""
    return Model(Translator(Path(path), settings))


def train(
    source: Paths,
    target: FilePath | None = None,
    *,
    output: FilePath,
    system: str = DEFAULT_SYSTEM,
    pretrained: FilePath | None = None,
    base: FilePath | None = None,
    dev: FilePath | None = None,
    dev_ref: Paths = (),
    alignment: FilePath | None = None,
    mono: Paths = (),
    lm: Paths = (),
    glossary: FilePath | None = None,
    tokenized: bool = False,
    characters: str | None = None,
    columns: tuple[str | int, str | int] | None = None,
    encoding: str | None = None,
    settings: Mapping[str, object] | None = None,
) -> Model:
    """Train, tune and save a model, as `ncode train` does. `source` may list its inputs. Other flags are `settings`."""
    from ncode.training.layers.stacking import train_on_base
    from ncode.training.pipeline import train_model
    from ncode.training.plan import TrainingFiles
    from ncode.training.tuning_files import tuning_files

    tuning = tuning_files(dev, _listed(dev_ref))
    chosen = columns and (str(columns[0]), str(columns[1]))
    if not (inputs := _listed(source) + _listed(() if target is None else target)):
        raise UsageError("there is nothing to train on; give at least one file")
    first, second, more = inputs[0], next(iter(inputs[1:]), None), inputs[2:]
    files = TrainingFiles(first, second, alignment, tuning, _listed(mono), _listed(lm), chosen, encoding, more)
    changes = {**(settings or {}), **({"text.tokenized": True} if tokenized else {})}
    changes |= {"glossary.file": glossary} if glossary else {}
    changes |= {"text.characters": characters} if characters else {}
    system, changes = with_pretrained(system, changes, pretrained)
    if base is None:
        train_model(files, output, system, changes, Progress())
    else:
        train_on_base(files, base, output, system, changes, Progress())
    return _load_with_stanza(output, changes)


def tune(
    model: FilePath,
    source: FilePath,
    references: Paths = (),
    *,
    encoding: str | None = None,
    settings: Mapping[str, object] | None = None,
) -> Model:
    """Tune a saved model's weights again, in place, as `ncode tune` does."""
    from ncode.training.pipeline import tune_model
    from ncode.training.tuning_files import TuningFiles

    tune_model(Path(model), TuningFiles(source, _listed(references)), encoding, settings or {}, Progress())
    return _load_with_stanza(model, settings or {})


def learn(path: FilePath, pairs: Iterable[tuple[str, str]] = (), *, remove: Iterable[str] = ()) -> Model:
    """Add corrected pairs to a saved model, in place, as `ncode learn` does; and `remove` those with these sources."""
    from ncode.training.layers.learning import learn_pairs

    given = list(pairs.items() if isinstance(pairs, Mapping) else pairs)
    for pair in given:
        if isinstance(pair, str) or len(pair) != 2 or not all(isinstance(side, str) and side.strip() for side in pair):
            raise UsageError(f"{pair!r:.60} is no pair; give a list of (source, target), each with some text")
    tokenized = read_manifest(Path(path)).settings.get("text.tokenized")
    sources = {memory_key(source, bool(tokenized)) for source in ([remove] if isinstance(remove, str) else remove)}
    plain = [(source, target, "") for source, target in given]
    learn_pairs(Path(path), plain, lambda held: [pair for pair in held if pair.source in sources], Progress())
    return load(path)


def _load_with_stanza(path: FilePath, given: Mapping[str, object]) -> Model:
    return load(path, settings={key: value for key, value in given.items() if key == STANZA_FOLDER})


def check_counts(nbest: int, threads: int = 1) -> None:
    check_range("nbest", operator.index(nbest), 0, MOST_ALTERNATIVES)
    check_range("threads", operator.index(threads), 1, MOST_THREADS)


def _listed(paths: Paths) -> list[FilePath]:
    return [paths] if isinstance(paths, str | os.PathLike) else list(paths)
