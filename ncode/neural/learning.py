"""One round of training, from the arrays that the last round left to those that the next begins with."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Iterator, Mapping

import numpy as np
import torch
from torch.nn.functional import cross_entropy

from ncode.corpus.bitext import Arrays, under_prefix, with_prefix
from ncode.corpus.vocabulary import END, RESERVED, UNKNOWN
from ncode.errors import UsageError
from ncode.neural.examples import Batch, find_choices, make_batch
from ncode.neural.networks import Networks
from ncode.neural.optimiser import Optimiser
from ncode.neural.schedule import Schedule
from ncode.neural.settings import NeuralSettings

ALIGNMENT_WEIGHT, TUPLE_WEIGHT = 0.3, 0.5  # in the loss, beside that of the words
NEGATIVES = 256  # words drawn into the softmax, beside those of the batch
WORD_DROPOUT = 0.4  # how often a source word is known by its affixes alone, as a share of the dropout
LABEL_SMOOTHING = 0.1
TEMPERATURES = (1.0, 1.2, 1.45, 1.8)

_TORCH = threading.Lock()  # its random state and its number of threads belong to the process


def learn_round(
    before: Arrays, schedule: Schedule, number: int, lexicon: Arrays, inventory: Arrays, settings: NeuralSettings
) -> Arrays:
    """`weights.*`, `optimiser.*`, the `average.*` of the weights, and its held-out `loss`."""
    random = np.random.default_rng([schedule.seed, number, 1])
    with _torch_state(int(random.integers(2**62)), settings.threads):
        networks = Networks(dict(lexicon), settings.width, schedule.dropout).to(_device(settings))
        optimiser = Optimiser(networks)
        tensors = {"weights": networks.state_dict(), "optimiser": optimiser.state, "average": optimiser.average}
        for prefix, group in tensors.items():
            for name, array in under_prefix(prefix, before).items():
                group[name].copy_(torch.tensor(array))
        sampler = _Sampler(lexicon, random)
        for step, pairs in schedule.batches(number):
            loss = _training_loss(networks, make_batch(schedule.examples, pairs), inventory, sampler, schedule.dropout)
            torch.autograd.backward(loss / schedule.batch_words)
            optimiser.step(step, schedule.rate(step))
        after: Arrays = {}
        for prefix, group in tensors.items():
            after = {**after, **with_prefix(prefix, _as_arrays(group))}
        networks.load_state_dict(optimiser.average)
        return {**after, "loss": np.array([_held_out_loss(networks, schedule, inventory)])}


class _Sampler:
    """The words of a sampled softmax, with biases that allow for each word's chance of being among them."""

    def __init__(self, lexicon: Arrays, random: np.random.Generator) -> None:
        self.random, self._log_frequencies = random, lexicon["log_frequencies"]
        self._frequencies = np.exp(self._log_frequencies.astype(np.float64))
        self._chances = np.sqrt(self._frequencies) / np.sqrt(self._frequencies).sum()
        self._cumulative = np.cumsum(self._chances)[:-1]

    def __call__(self, batch: Batch) -> tuple[np.ndarray, np.ndarray]:
        own = batch.predicted[0][batch.predicted[0] >= 0]
        words = np.union1d(own, np.searchsorted(self._cumulative, self.random.random(NEGATIVES)))
        included = -np.expm1(-len(own) * self._frequencies[words] - NEGATIVES * self._chances[words])
        included[words == END] = 1
        return words, (self._log_frequencies[words] - np.log(included)).astype(np.float32)


def _training_loss(
    networks: Networks, batch: Batch, inventory: Arrays, sampler: _Sampler, dropout: float
) -> torch.Tensor:
    rows, dropped = networks.lexicon["source_rows"][batch.source], sampler.random.random(batch.source.shape)
    rows[(dropped < WORD_DROPOUT * dropout) & (batch.source >= RESERVED), 0] = UNKNOWN
    words, biases = sampler(batch)
    logits, alignment, tuples = networks(
        batch, rows, find_choices(inventory, batch.tuples, sampler.random), words, biases
    )
    right = torch.from_numpy(np.searchsorted(words, batch.targets)).to(logits.device)
    loss = cross_entropy(logits, right, reduction="sum", label_smoothing=LABEL_SMOOTHING)
    return loss.sub(alignment.sum(), alpha=ALIGNMENT_WEIGHT).sub(tuples.sum(), alpha=TUPLE_WEIGHT)


@torch.no_grad()
def _held_out_loss(networks: Networks, schedule: Schedule, inventory: Arrays) -> float:
    """The decoders', in nats a known word. The softmax is sampled as in training, but alike in every round.

    Networks grow too sure of themselves long before they choose worse, and tuning corrects that with their weights.
    So the loss is taken at the temperature that suits them best.
    """
    networks.eval()
    sampler = _Sampler(networks.lexicon, np.random.default_rng(0))
    losses, count = np.zeros(len(TEMPERATURES)), 0
    for batch in schedule.held_out_batches():
        rows, (words, biases) = networks.lexicon["source_rows"][batch.source], sampler(batch)
        logits = networks(batch, rows, find_choices(inventory, batch.tuples, sampler.random), words, biases)[0]
        known = batch.targets != UNKNOWN
        logits, right = logits.cpu()[known], torch.from_numpy(np.searchsorted(words, batch.targets[known]))
        losses += [float(cross_entropy(logits / each, right, reduction="sum")) for each in TEMPERATURES]
        count += len(right)
    return float(losses.min()) / max(count, 1)


def _as_arrays(tensors: Mapping[str, torch.Tensor]) -> Arrays:
    return {name: tensor.cpu().numpy().copy() for name, tensor in tensors.items()}


def _device(settings: NeuralSettings) -> str:
    if settings.device == "cuda" and not torch.cuda.is_available():
        raise UsageError("neural.device is cuda, but PyTorch finds no GPU; set it to cpu or auto")
    return "cuda" if settings.device != "cpu" and torch.cuda.is_available() else "cpu"


@contextlib.contextmanager
def _torch_state(seed: int, threads: int) -> Iterator[None]:
    with _TORCH, torch.random.fork_rng(devices=[]):
        threads_before = torch.get_num_threads()
        torch.manual_seed(seed)
        torch.set_num_threads(threads)
        torch.set_flush_denormal(True)  # the moments of rare words decay into denormals, which are slow
        try:
            yield
        finally:
            torch.set_flush_denormal(False)
            torch.set_num_threads(threads_before)
