"""The family of `ncode+pretrained`: a pretrained network, fine-tuned, which a tuple system's search graph steers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from importlib.util import find_spec
from typing import TYPE_CHECKING

from ncode.errors import NcodeError, UsageError
from ncode.pretrained.settings import SYSTEM, PretrainedSettings
from ncode.settings.sections import SIDES
from ncode.storage.folder import PREPROCESSOR
from ncode.systems.family import EVIDENCE
from ncode.systems.tuple_family import FAMILY as TUPLES

if TYPE_CHECKING:
    from ncode.decoder.engine import Engine
    from ncode.pretrained.hub import Pretrained
    from ncode.settings.schema import Settings
    from ncode.systems.family import Inputs, ModelFolder

NETWORK, SUBWORDS = "network", "subwords"  # parts of the model
TO_TRANSLATE = ("onnxruntime", "sentencepiece")
TO_TRAIN = (*TO_TRANSLATE, "onnx", "torch", "transformers")


class PretrainedFamily:
    name = "pretrained"
    trainer = "ncode.training.pretrained_training:train_pretrained"
    adjustable = (*TUPLES.adjustable, "pretrained.beam", "pretrained.insistence")

    @property
    def sections(self) -> Mapping[str, type]:
        return {**TUPLES.sections, "pretrained": PretrainedSettings}

    @property
    def presets(self) -> Mapping[str, Mapping[str, object]]:
        return {SYSTEM: {**TUPLES.presets["ncode"], "tuning.rounds": 5, "text.compounds": False}}

    def check(self, inputs: Inputs, settings: Settings) -> None:
        if SIDES[settings["text.characters"]]:
            raise UsageError(f"{SYSTEM} translates words, not characters; choose ncode+neural for those")
        TUPLES.check(inputs, settings)
        _require(TO_TRAIN)
        from ncode.pretrained.finetuning import device_of

        device_of(settings["pretrained.device"])
        chosen_network(inputs, settings)

    def reads_parses(self, settings: Settings) -> bool:
        return TUPLES.reads_parses(settings)

    def load(self, model: ModelFolder, settings: Settings, weights: Mapping[str, float]) -> Engine:
        _require(TO_TRANSLATE)
        from ncode.pretrained.engine import PretrainedEngine
        from ncode.pretrained.masking import Text
        from ncode.pretrained.reliable_words import ReliableWords
        from ncode.pretrained.subwords import Subwords
        from ncode.text.preprocessing import Preprocessor

        parts, source = model.parts, model.vocabulary("source")
        preprocessor = Preprocessor.from_bytes(parts[PREPROCESSOR]["json"])
        text = Text(preprocessor, Subwords.from_arrays(parts[SUBWORDS]), source.numbers)
        reliable = (
            ReliableWords(parts[EVIDENCE], source, model.vocabulary("target")) if settings["faithful.words"] else None
        )
        first_pass = TUPLES.load(model, settings, weights)
        return PretrainedEngine(
            first_pass, parts[NETWORK], text, reliable, settings.section(PretrainedSettings), weights
        )

    def describe(self, model: ModelFolder) -> Mapping[str, object]:
        size = sum(array.nbytes for array in model.parts[NETWORK].values())
        return {**TUPLES.describe(model), "network": f"{size / 1e6:,.0f} MB"}

    def list_rules(self, model: ModelFolder) -> Iterable[Mapping[str, object]]:
        return TUPLES.list_rules(model)


def chosen_network(inputs: Inputs, settings: Settings) -> Pretrained:
    """Where no flag names a language, a file's ending may, as in `train.de.gz`."""
    from ncode.formats.languages import language_of_code
    from ncode.pretrained.hub import find

    languages = []
    for side, path in (("source", inputs.source), ("target", inputs.target)):
        endings = (ending[1:] for ending in path.suffixes[::-1] if len(ending) == 3 and inputs.source != inputs.target)
        languages.append(settings[f"text.{side}_lang"] or next(filter(language_of_code, endings), ""))
    return find(settings["pretrained.model"], *languages)


def _require(modules: Iterable[str]) -> None:
    if missing := [name for name in modules if find_spec(name) is None]:
        raise NcodeError(f"{SYSTEM} needs {missing[0]}; install it with: pip install 'ncode-smt[pretrained]'")


FAMILY = PretrainedFamily()
