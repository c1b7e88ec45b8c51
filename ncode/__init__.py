"""Statistical machine translation with gappy bilingual tuples."""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ncode.api import Model, learn, load, train, tune
    from ncode.decoder.translation import NearMatch, Translation, TranslationWarning, Unit
    from ncode.errors import InputError, NcodeError, UsageError
    from ncode.lattice.formats.inputs import read_inputs
    from ncode.lattice.lattice import Arc, Lattice
    from ncode.text.sentence import Sentence

__version__ = "1.0.0"
__all__ = [
    "Arc",
    "InputError",
    "Lattice",
    "Model",
    "NcodeError",
    "NearMatch",
    "Sentence",
    "Translation",
    "TranslationWarning",
    "Unit",
    "UsageError",
    "learn",
    "load",
    "read_inputs",
    "train",
    "tune",
]

# Each name is imported when it is first used, so that a command loads only what it needs.
_HOMES = {
    "text.sentence": ["Sentence"],
    "decoder.translation": ["NearMatch", "Translation", "TranslationWarning", "Unit"],
    "errors": ["InputError", "NcodeError", "UsageError"],
    "lattice.formats.inputs": ["read_inputs"],
    "lattice.lattice": ["Arc", "Lattice"],
    "api": ["Model", "learn", "load", "train", "tune"],
}

if not TYPE_CHECKING:  # or type checkers would accept any name

    def __getattr__(name):
        for home, names in _HOMES.items():
            if name in names:
                return getattr(importlib.import_module(f"ncode.{home}"), name)
        raise AttributeError(f"module 'ncode' has no attribute {name!r}")

    def __dir__():
        return [*__all__, "__version__"]
