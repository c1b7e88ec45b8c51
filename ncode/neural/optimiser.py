"""AdamW, which for each layer's matrix runs in the eigenbasis of its gradients (one-sided SOAP; Vyas et al. 2024)."""

from __future__ import annotations

import torch
from torch import Tensor, nn
from torch.optim.adamw import adamw

BETAS, WEIGHT_DECAY, LARGEST_NORM = (0.9, 0.98), 0.05, 1.0
COVARIANCE_EVERY, BASIS_EVERY, AVERAGE_EVERY = 4, 40, 4  # steps
AVERAGED_SHARE = 0.1  # of the steps so far, roughly


class Optimiser:
    """`state` is all that must be kept to go on later. `average` holds each weight's mean over the recent steps."""

    def __init__(self, networks: nn.Module) -> None:
        self.weights = dict(networks.named_parameters())
        self.matrices = [name for name, each in self.weights.items() if each.dim() == 2 and "table" not in name]
        self.average = {name: weight.detach().clone() for name, weight in self.weights.items()}
        self.state: dict[str, Tensor] = {}
        for name, weight in self.weights.items():
            self.state |= {f"{kind}.{name}": torch.zeros_like(weight) for kind in ("mean", "square")}
        for name in self.matrices:
            identity = torch.eye(self.weights[name].shape[1], device=self.weights[name].device)
            self.state |= {f"basis.{name}": identity, f"covariance.{name}": torch.zeros_like(identity)}

    @torch.no_grad()
    def step(self, number: int, rate: float) -> None:
        """Take the step with this number, from 0, and clear the gradients."""
        gradients = {name: weight.grad for name, weight in self.weights.items() if weight.grad is not None}
        nn.utils.clip_grad_norm_([each for name, each in self.weights.items() if "table" not in name], LARGEST_NORM)
        moved: dict[str, Tensor] = dict(self.weights)
        for name in self.matrices:
            self._follow(name, gradients[name], number)
            gradients[name] = gradients[name] @ self.state[f"basis.{name}"]
            moved[name] = torch.zeros_like(gradients[name])
        adamw(
            [moved[name] for name in gradients],
            list(gradients.values()),
            [self.state[f"mean.{name}"] for name in gradients],
            [self.state[f"square.{name}"] for name in gradients],
            [],
            [torch.tensor(float(number), device=gradient.device) for gradient in gradients.values()],
            fused=True,
            amsgrad=False,
            beta1=BETAS[0],
            beta2=BETAS[1],
            lr=rate,
            weight_decay=WEIGHT_DECAY,
            eps=1e-8,
            maximize=False,
        )
        for name in self.matrices:
            self.weights[name].addmm_(moved[name], self.state[f"basis.{name}"].T, beta=1 - rate * WEIGHT_DECAY)
        for name, weight in self.weights.items():
            weight.grad = None
            if number % AVERAGE_EVERY == 0:
                self.average[name].lerp_(weight, AVERAGE_EVERY / (AVERAGE_EVERY + AVERAGED_SHARE * number))

    def _follow(self, name: str, gradient: Tensor, number: int) -> None:
        covariance, basis, mean, square = (
            self.state[f"{kind}.{name}"] for kind in ("covariance", "basis", "mean", "square")
        )
        if number % COVARIANCE_EVERY == 0:
            covariance.addmm_(gradient.T, gradient, beta=0.95)
        if number % BASIS_EVERY == 0 or number in (4, 8, 16):
            new = torch.linalg.eigh(covariance.double())[1].float()
            turn = basis.T @ new
            mean.copy_(mean @ turn)
            square.copy_(square @ turn.square())
            basis.copy_(new)
