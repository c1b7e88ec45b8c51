"""Fine-tunes a network in PyTorch for a given time, and goes on from its last checkpoint after a kill."""

from __future__ import annotations

import math
import random
import time
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import torch
from safetensors.torch import load_file, save_file
from torch import Tensor, nn
from torch.nn.utils.rnn import pad_sequence

from ncode.errors import UsageError
from ncode.pretrained.settings import PretrainedSettings

Pair = tuple[Sequence[int], Sequence[int]]  # the target begins with what the decoder is given

BATCH_SUBWORDS = 1200  # of both sides
WARM_UP = 0.04  # of the training
#: The softmax takes all subwords of the training targets, and of the others a sample that stands for this many each.
SAMPLING = 16
REPORT_SECONDS = 60.0
_PADDING = -1


class Learner(nn.Module):
    """A model of `transformers` with further rows of embeddings. Its own stay, so rare words keep their meaning."""

    def __init__(self, model: Any, stand_ins: Sequence[Sequence[int]]) -> None:
        super().__init__()
        self.encoder, self.decoder = model.get_encoder(), model.get_decoder()
        config = model.config
        self.input_scale: float = config.d_model**0.5 if getattr(config, "scale_embedding", False) else 1.0
        self.output_scale: float = config.d_model**-0.5 if getattr(config, "scale_decoder_outputs", False) else 1.0
        inputs, outputs = model.get_input_embeddings().weight, model.get_output_embeddings().weight
        self.inputs, self.outputs = inputs.requires_grad_(False), outputs.requires_grad_(False)
        self.added_inputs = nn.Parameter(_added_rows(inputs, stand_ins))
        self.added_outputs = nn.Parameter(_added_rows(outputs, stand_ins))
        bias = getattr(model, "final_logits_bias", torch.zeros(len(outputs))).flatten()
        added_bias = [bias[list(rows)].mean() if rows else bias.mean() for rows in stand_ins]
        self.bias = nn.Buffer(torch.cat([bias, torch.stack(added_bias)]))
        for stack in (self.encoder, self.decoder):
            del stack.embed_tokens
            stack.embed_tokens, stack.embed_scale = self.embed, 1.0

    def embed(self, numbers: Tensor) -> Tensor:
        own = len(self.inputs)
        added = nn.functional.embedding((numbers - own).clamp(min=0), self.added_inputs)
        return (
            torch.where((numbers >= own)[..., None], added, self.inputs[numbers.clamp(0, own - 1)]) * self.input_scale
        )

    def states(self, sources: Tensor, targets: Tensor) -> Tensor:
        mask = sources != _PADDING
        encoded = self.encoder(input_ids=sources, attention_mask=mask).last_hidden_state
        given = {"encoder_hidden_states": encoded, "encoder_attention_mask": mask, "use_cache": False}
        states: Tensor = self.decoder(input_ids=targets, **given).last_hidden_state
        return states * self.output_scale

    def loss(self, batch: Sequence[Pair], rows: Tensor, offsets: Tensor) -> Tensor:
        """The sum over the batch, with a softmax over the added rows and these own ones, which are sorted."""
        sources, targets = (
            pad_sequence([torch.tensor(pair[side]) for pair in batch], True, _PADDING).to(rows.device)
            for side in (0, 1)
        )
        real = targets[:, 1:] != _PADDING
        states = self.states(sources, targets[:, :-1])[real]
        added = torch.arange(len(self.outputs), len(self.bias), device=rows.device)
        logits = torch.cat([states @ self.outputs[rows].T + offsets, states @ self.added_outputs.T], 1).float()
        rows = torch.cat([rows, added])
        labels = torch.searchsorted(rows, targets[:, 1:][real])
        return nn.functional.cross_entropy(logits + self.bias[rows], labels, reduction="sum")


def _added_rows(table: Tensor, stand_ins: Sequence[Sequence[int]]) -> Tensor:
    noise = torch.randn(len(stand_ins), table.shape[1], generator=torch.Generator().manual_seed(0))
    unlike_any = table.mean(0) + noise * table.std(0) / 2
    return torch.stack([table[list(rows)].mean(0) if rows else unlike_any[i] for i, rows in enumerate(stand_ins)])


def device_of(name: str) -> torch.device:
    if name == "cuda" and not torch.cuda.is_available():
        raise UsageError("pretrained.device is cuda, but PyTorch finds no such GPU; give cpu or auto")
    return torch.device("cuda" if name != "cpu" and torch.cuda.is_available() else "cpu")


def fine_tune(
    learner: Learner,
    pairs: Sequence[Pair],
    settings: PretrainedSettings,
    seed: int,
    checkpoint: Path | None,
    note: Callable[[str], None],
) -> None:
    """Ends after its minutes of work or after its epochs, whichever comes first."""
    device, seconds, epochs = learner.inputs.device, 60 * settings.minutes, settings.epochs
    torch.set_num_threads(settings.threads)
    # On a CPU only our own time counts, so other programs delay the end but take nothing from the result.
    clock = time.thread_time if device.type == "cpu" else time.monotonic
    optimiser, generator = _optimiser(learner, settings.learning_rate), random.Random(seed)
    batches = [batch for _ in range(epochs) for batch in _batches(pairs, generator)]
    seen = torch.zeros(len(learner.outputs), dtype=torch.bool, device=device)
    seen[sorted({number for _, target in pairs for number in target if number < len(seen)})] = True
    done, spent = _restore(checkpoint, learner, optimiser)
    start, reported, losses, subwords = clock() - spent, spent, 0.0, 0
    learner.eval()  # no dropout: a few epochs gain nothing from it, and it is slow
    sampler = torch.Generator(device)
    for step, batch in islice(enumerate(batches), done, None):
        spent = clock() - start
        if (share := max(spent / seconds, step / len(batches))) >= 1:
            break
        if subwords and spent - reported >= REPORT_SECONDS:
            _save(checkpoint, learner, optimiser, step, spent)
            note(f"Fine-tuning, {share:.0%}: epoch {step * epochs / len(batches):.2f}, loss {losses / subwords:.3f}")
            reported, losses, subwords = spent, 0.0, 0
        for group in optimiser.param_groups:
            group["lr"] = group["peak"] * min(share / WARM_UP + 0.05, (1 - share) / (1 - WARM_UP), 1)
        chances = torch.rand(len(seen), device=device, generator=sampler.manual_seed(seed + step))
        rows = (seen | (chances < 1 / SAMPLING)).nonzero().flatten()
        with torch.autocast(device.type, torch.bfloat16, enabled=_has_bfloat16(device)):
            loss = learner.loss(batch, rows, ~seen[rows] * math.log(SAMPLING))
        (loss / BATCH_SUBWORDS).backward()  # type: ignore[no-untyped-call]
        optimiser.step()
        optimiser.zero_grad()
        losses, subwords = losses + loss.item(), subwords + sum(len(target) - 1 for _, target in batch)


def _optimiser(learner: Learner, rate: float) -> torch.optim.Optimizer:
    """Each matrix moves in proportion to its size, as in Adafactor, so that one rate suits every family."""
    groups = [
        {"params": [weights], "peak": rate * max(weights.detach().square().mean().sqrt().item(), 0.01)}
        for weights in learner.parameters()
        if weights.requires_grad
    ]
    return torch.optim.Adam(groups, betas=(0.9, 0.98), fused=True)


def _has_bfloat16(device: torch.device) -> bool:
    """Without the instructions for it, it is far slower than 32 bits."""
    if device.type == "cuda":
        return bool(torch.cuda.is_bf16_supported(including_emulation=False))
    return bool(getattr(torch.cpu, "_is_avx512_bf16_supported", bool)())


def _batches(pairs: Sequence[Pair], generator: random.Random) -> Iterator[list[Pair]]:
    """One epoch. A batch holds pairs of about one length, so little of it is padding."""
    ordered = sorted(pairs, key=lambda pair: (len(pair[1]) // 2, len(pair[0]), generator.random()))
    batches: list[list[Pair]] = [[]]
    longest = 0
    for pair in ordered:
        longest = max(longest, len(pair[0]))
        if batches[-1] and (len(batches[-1]) + 1) * (longest + len(pair[1])) > BATCH_SUBWORDS:
            batches.append([])
            longest = len(pair[0])
        batches[-1].append(pair)
    generator.shuffle(batches)
    return iter(batches)


def _save(path: Path | None, learner: Learner, optimiser: torch.optim.Optimizer, step: int, spent: float) -> None:
    if path is None:
        return
    tensors = {"progress": torch.tensor([step, spent], dtype=torch.float64)}
    for name, weights in learner.named_parameters():
        if weights in optimiser.state:
            tensors |= {f"{name}/{key}": value for key, value in optimiser.state[weights].items()}
            tensors[name] = weights.detach()
    save_file(tensors, unfinished := path.with_suffix(".part"))
    unfinished.replace(path)


def _restore(path: Path | None, learner: Learner, optimiser: torch.optim.Optimizer) -> tuple[int, float]:
    if path is None or not path.exists():
        return 0, 0.0
    tensors = load_file(path, str(learner.inputs.device))
    for name, weights in learner.named_parameters():
        if name in tensors:
            weights.data.copy_(tensors[name])
            optimiser.state[weights] = {key: tensors[f"{name}/{key}"] for key in ("step", "exp_avg", "exp_avg_sq")}
    step, spent = tensors["progress"].tolist()
    return int(step), spent
