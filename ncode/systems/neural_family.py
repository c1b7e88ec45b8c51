"""The family of `ncode+neural`: a tuple system whose search graph small neural networks rescore."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from importlib.util import find_spec
from typing import TYPE_CHECKING

from ncode.errors import NcodeError
from ncode.neural.engine import NeuralEngine
from ncode.neural.settings import NeuralSettings
from ncode.systems.tuple_family import FAMILY as TUPLES

if TYPE_CHECKING:
    from ncode.settings.schema import Settings
    from ncode.systems.family import Inputs, ModelFolder


class NeuralFamily:
    name = "neural"
    trainer = "ncode.training.neural_training:train_neural"
    adjustable = (*TUPLES.adjustable, "neural.beam", "neural.nbest")

    @property
    def sections(self) -> Mapping[str, type]:
        return {**TUPLES.sections, "neural": NeuralSettings}

    @property
    def presets(self) -> Mapping[str, Mapping[str, object]]:
        return {"ncode+neural": {**TUPLES.presets["ncode"], "search.beam": 200, "tuning.rounds": 3}}

    def check(self, inputs: Inputs, settings: Settings) -> None:
        if find_spec("torch") is None:
            raise NcodeError("training the networks needs PyTorch; install it with: pip install 'ncode-smt[neural]'")
        TUPLES.check(inputs, settings)

    def reads_parses(self, settings: Settings) -> bool:
        return TUPLES.reads_parses(settings)

    def load(self, model: ModelFolder, settings: Settings, weights: Mapping[str, float]) -> NeuralEngine:
        return NeuralEngine(TUPLES.load(model, settings, {}), model.parts, settings.section(NeuralSettings), weights)

    def describe(self, model: ModelFolder) -> Mapping[str, object]:
        weights = sum(len(array) for array in model.parts["networks"].values() if array.format == "f")
        return {**TUPLES.describe(model), "network weights": weights}

    def list_rules(self, model: ModelFolder) -> Iterable[Mapping[str, object]]:
        return TUPLES.list_rules(model)


FAMILY = NeuralFamily()
