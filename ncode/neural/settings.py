"""The section `neural` of the settings."""

from __future__ import annotations

from dataclasses import dataclass

from ncode.errors import UsageError, check_range, unknown_name

DEVICES = ("auto", "cpu", "cuda")
WIDTH_STEP = 16  # the columns that `native/neural/matrix.h` multiplies at once


@dataclass(frozen=True)
class NeuralSettings:
    #: Training ends after the work that one CPU core does in about this many minutes. No clock is read.
    minutes: float = 11.5
    #: Or after this many epochs, or when the loss on the tuning set stops falling.
    epochs: int = 30
    #: The size of the embeddings and of each layer, a multiple of 16.
    width: int = 128
    #: The most that training drops of each layer's inputs. It drops half of this if the time allows six epochs.
    dropout: float = 0.4
    #: Where to train: cpu, cuda, or auto, which takes a CUDA GPU if there is one.
    device: str = "auto"
    #: PyTorch's threads. Changing it can change the model.
    threads: int = 1
    #: Hypotheses that the networks keep on their way through the search graph.
    beam: int = 24
    #: The translations that all networks then score in full. A longer n-best list costs a second search.
    nbest: int = 30

    def __post_init__(self) -> None:
        check_range("neural.minutes", self.minutes, 0.001, 100_000)
        check_range("neural.epochs", self.epochs, 1, 1000)
        check_range("neural.width", self.width, WIDTH_STEP, 1024)
        check_range("neural.dropout", self.dropout, 0, 0.9)
        check_range("neural.threads", self.threads, 1, 1024)
        check_range("neural.beam", self.beam, 0, 10_000)
        check_range("neural.nbest", self.nbest, 1, 10_000)
        if self.width % WIDTH_STEP:
            raise UsageError(f"neural.width is {self.width}; give a multiple of {WIDTH_STEP}")
        if self.device not in DEVICES:
            raise unknown_name("value of neural.device", self.device, DEVICES)
