"""The section `pretrained` of the settings."""

from __future__ import annotations

from dataclasses import dataclass

from ncode.errors import check_range, unknown_name

SYSTEM = "ncode+pretrained"
DEVICES = ("auto", "cpu", "cuda")


@dataclass(frozen=True)
class PretrainedSettings:
    #: The network's name on the model hub, or its folder. The default is Helsinki-NLP/opus-mt-SOURCE-TARGET.
    model: str = ""
    #: Fine-tuning ends after this many minutes of its own work, whatever else the machine does. 0 leaves it out.
    minutes: float = 20.0
    #: Or after this many epochs.
    epochs: int = 4
    #: The largest step, as a share of the size of each matrix's weights.
    learning_rate: float = 0.003
    #: Where to fine-tune: cpu, cuda, or auto, which takes a CUDA GPU if there is one.
    device: str = "auto"
    #: PyTorch's threads. Each works for `pretrained.minutes`.
    threads: int = 1
    #: Hypotheses that the network keeps. The lattice's best path is kept besides.
    beam: int = 4
    #: The share of the network's doubt that is lifted from the words of terms, corrections and your own layer.
    insistence: float = 0.9

    def __post_init__(self) -> None:
        check_range("pretrained.minutes", self.minutes, 0, 100_000)
        check_range("pretrained.epochs", self.epochs, 1, 100)
        check_range("pretrained.learning_rate", self.learning_rate, 0, 1)
        check_range("pretrained.threads", self.threads, 1, 1024)
        check_range("pretrained.beam", self.beam, 1, 100)
        check_range("pretrained.insistence", self.insistence, 0, 1)
        if self.device not in DEVICES:
            raise unknown_name("value of pretrained.device", self.device, DEVICES)
