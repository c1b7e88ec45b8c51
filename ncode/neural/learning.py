"""One round of training, from the arrays that the last round left to those that the next begins with."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Iterator, Mapping

import numpy as np
import torch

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
WORD_DROPOUT = 0.05  # how often a source word is known by its affixes alone

_TORCH = threading.Lock()  # its random state and its number of threads belong to the process


def learn_round(
    before: Arrays, schedule: Schedule, number: int, lexicon: Arrays, inventory: Arrays, settings: NeuralSettings
) -> Arrays:
    """`weights.*`, `optimiser.*`, and the held-out `losses` of the two decoders and the three classifiers."""
    random = np.random.default_rng([schedule.seed, number, 1])
    with _torch_state(int(random.integers(2**62)), settings.threads):
        networks = Networks(dict(lexicon), settings.width, settings.dropout).to(_device(settings))
        optimiser = Optimiser(networks)
        tensors = {"weights": networks.state_dict(), "optimiser": optimiser.state}
        for prefix, group in tensors.items():
            for name, array in under_prefix(prefix, before).items():
                group[name].copy_(torch.tensor(array))
        sampler = _Sampler(lexicon, random)
        for step, pairs in schedule.batches(number):
            batch = make_batch(schedule.examples, pairs)
            rows = lexicon["source_rows"][batch.source]
            rows[(random.random(batch.source.shape) < WORD_DROPOUT) & (batch.source >= RESERVED), 0] = UNKNOWN
            choices = find_choices(inventory, batch.tuples, random)
            words, alignment, tuples = networks(batch, rows, choices, *sampler(batch))
            gain = words.sum() + ALIGNMENT_WEIGHT * alignment.sum() + TUPLE_WEIGHT * tuples.sum()
            (-gain / schedule.batch_words).backward()
            optimiser.step(step, schedule.rate(step))
        after = {"losses": _held_out_losses(networks, schedule, inventory)}
    for prefix, group in tensors.items():
        after |= with_prefix(prefix, _as_arrays(group))
    return after


class _Sampler:
    """The words of a sampled softmax, with biases that allow for each word's chance of being among them."""

    def __init__(self, lexicon: Arrays, random: np.random.Generator) -> None:
        self._random, self._log_frequencies = random, lexicon["log_frequencies"]
        self._frequencies = np.exp(self._log_frequencies.astype(np.float64))
        self._chances = np.sqrt(self._frequencies) / np.sqrt(self._frequencies).sum()
        self._cumulative = np.cumsum(self._chances)[:-1]

    def __call__(self, batch: Batch) -> tuple[np.ndarray, np.ndarray]:
        own = batch.predicted[0][batch.predicted[0] >= 0]
        words = np.union1d(own, np.searchsorted(self._cumulative, self._random.random(NEGATIVES)))
        included = -np.expm1(-len(own) * self._frequencies[words] - NEGATIVES * self._chances[words])
        included[words == END] = 1
        return words, (self._log_frequencies[words] - np.log(included)).astype(np.float32)


@torch.no_grad()
def _held_out_losses(networks: Networks, schedule: Schedule, inventory: Arrays) -> np.ndarray:
    """In nats for each target word. The softmax is sampled as in training, but alike in every round."""
    networks.eval()
    random = np.random.default_rng(0)
    sampler = _Sampler(networks.lexicon, random)
    losses, count = np.zeros(5), 0
    for pairs in schedule.held_out_batches():
        batch = make_batch(schedule.examples, pairs)
        rows = networks.lexicon["source_rows"][batch.source]
        words, _, tuples = networks(batch, rows, find_choices(inventory, batch.tuples, random), *sampler(batch))
        losses -= torch.cat([words.sum(1), tuples.sum(1)]).cpu().numpy()
        count += words.shape[1]
    return losses / max(count, 1)


def _as_arrays(tensors: Mapping[str, torch.Tensor]) -> Arrays:
    return {name: tensor.cpu().numpy() for name, tensor in tensors.items()}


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
