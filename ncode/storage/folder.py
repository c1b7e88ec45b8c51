"""Opening a model: its checksums are verified and its parts are memory-mapped."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from ncode.corpus.vocabulary import RESERVED, Vocabulary
from ncode.decoder.layers import Layer
from ncode.errors import NcodeError
from ncode.lazy import cached_property
from ncode.lm.model import load
from ncode.storage.array_file import checksum, map_views
from ncode.storage.corrections import Corrections
from ncode.storage.manifest import Manifest, damaged, read_manifest
from ncode.storage.memory import Memory
from ncode.storage.migration import corrections_layer, migrated_parts
from ncode.storage.stored import Stored
from ncode.text.translation_options import CORRECTION

if TYPE_CHECKING:
    from ncode._native import NgramModel

VOCABULARIES, PREPROCESSOR, TARGET_LM, MONO_LM, USER_LM = "words", "text", "target_lm", "mono_lm", "user_lm"
# Parts that a model may lack.
MEMORY, GLOSSARY, CONFIDENCE, LEXICON, TRANSLITERATOR = "memory", "glossary", "confidence", "lexicon", "transliterator"
CORRECTIONS, CORRECTION_LM, GUESSES = "corrections", "correction_lm", "guesses"
LAYER, LAYER_LM = "layer", "layer_lm"  # each with a number from 1, for the user's own pairs on a base
WORTH_THREADS = 128 << 20
Value = TypeVar("Value")


class Folder:
    """The `ModelFolder` that families get. Its files may also lie in the cache, as while the model is being tuned."""

    def __init__(self, path: Path, files: Mapping[str, Stored]) -> None:
        self.path, self.files = path, files
        self.parts = migrated_parts({name: map_views(stored.path) for name, stored in files.items()})
        self.language_models: Mapping[str, NgramModel] = {
            name: load(self.parts[name], files[name].path) for name in _lm_names(files)
        }
        self._vocabularies: dict[str, Vocabulary] = {}
        self.corrections = Corrections(self.parts.get(CORRECTIONS))
        self._own = [self.parts[name] for number in range(1, len(files)) if (name := f"{LAYER}_{number}") in files]
        #: Of the user's own pairs, the lowest layer first.
        self.own_memories = list(map(Memory, self._own))

    @cached_property
    def layers(self) -> Sequence[Layer]:
        """The lowest first, and the corrections last."""
        if not self._own and CORRECTION_LM not in self.parts:
            return ()
        size = RESERVED + bytes(self.parts[VOCABULARIES]["target"]).count(b"\n")
        own, lexicon = enumerate(zip(self._own, self.own_memories, strict=True)), self.parts.get(LEXICON)
        layers = [Layer(arrays, memory.pair, False, lexicon, size, number) for number, (arrays, memory) in own]
        if CORRECTION_LM in self.parts and (arrays := corrections_layer(self.parts, self.corrections, self.vocabulary)):
            layers.append(Layer(arrays, self.corrections.pair, True, lexicon, size, len(layers)))
        return layers

    def words(self, name: str) -> Sequence[str]:
        if name in self._vocabularies:
            return self._vocabularies[name].words
        return [""] * RESERVED + str(self.parts[VOCABULARIES][name], "utf-8").split("\n")[:-1]

    def vocabulary(self, name: str) -> Vocabulary:
        if name not in self._vocabularies:
            self._vocabularies[name] = Vocabulary.from_bytes(self.parts[VOCABULARIES][name])
        return self._vocabularies[name]


def without_corrections(parts: Mapping[str, Value]) -> dict[str, Value]:
    """Of parts or of weights, by their names."""
    return {name: value for name, value in parts.items() if name not in (CORRECTIONS, CORRECTION_LM, CORRECTION)}


def open_folder(path: Path) -> tuple[Manifest, Folder]:
    manifest = read_manifest(path)
    files = {part: Stored(path.absolute() / manifest.file_of(part)) for part in manifest.parts}
    try:
        _verify(list(files.values()))
        with refusing_damage(path):
            return manifest, Folder(path, files)
    except FileNotFoundError as error:
        if read_manifest(path).parts != manifest.parts:  # it was replaced just now
            return open_folder(path)
        raise damaged(path, f"{Path(error.filename).name} is missing") from None


@contextlib.contextmanager
def refusing_damage(path: Path) -> Iterator[None]:
    """What readers of parts raise on arrays that make no sense, despite right checksums."""
    try:
        yield
    except NcodeError:
        raise
    except (ArithmeticError, LookupError, RuntimeError, TypeError, ValueError) as error:
        raise damaged(path, f"{type(error).__name__}: {str(error)[:200]}") from error


def _verify(files: list[Stored]) -> None:
    if sum(stored.size for stored in files) < WORTH_THREADS:
        for stored in files:
            _verify_file(stored)
        return
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(_verify_file, sorted(files, key=lambda stored: -stored.size)))


def _verify_file(stored: Stored) -> None:
    with stored.path.open("rb", buffering=0) as file:
        if checksum(file) != stored.checksum:
            raise damaged(stored.path, "this file is cut short or altered")


def _lm_names(parts: Mapping[str, object]) -> Iterator[str]:
    yield TARGET_LM
    for kind in (MONO_LM, USER_LM, LAYER_LM):
        yield from (name for number in range(1, len(parts)) if (name := f"{kind}_{number}") in parts)
    if CORRECTION_LM in parts:
        yield CORRECTION_LM
