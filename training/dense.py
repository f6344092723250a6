"""This module fits the small fully connected networks."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray


def fit_dense(
    name: str,
    inputs: NDArray[np.float32],
    targets: NDArray[Any],
    widths: list[int],
    loss_of: Callable[[Any, Any], Any],
    *,
    epochs: int,
    batch: int = 1024,
    decay: float = 0.02,
    jitter: float = 0,
) -> dict[str, NDArray[np.float32]]:
    """Return the layers as `Network` takes them. `jitter` is noise on the inputs, against overfitting."""
    x, y = torch.from_numpy(inputs), torch.from_numpy(targets)
    layers = [torch.nn.Linear(*sizes) for sizes in itertools.pairwise([x.shape[1], *widths])]
    model = torch.nn.Sequential(*[part for layer in layers for part in (torch.nn.ReLU(), layer)][1:])
    optimiser = torch.optim.AdamW(model.parameters(), weight_decay=decay, fused=True)
    batches = len(x) // batch
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 4e-3, epochs * batches, pct_start=0.1)
    for epoch in range(epochs):
        summed = 0.0
        for rows in torch.randperm(len(x))[: batches * batch].view(batches, batch):
            seen = x[rows] + jitter * torch.randn(batch, x.shape[1]) if jitter else x[rows]
            loss = loss_of(model(seen), y[rows])
            optimiser.zero_grad()
            loss.backward()
            optimiser.step()
            schedule.step()
            summed += loss.item()
        print(f"{name}: {len(x)} examples, epoch {epoch + 1}, loss {summed / batches:.4f}", flush=True)
    return {
        f"{name}.{n}": torch.vstack((layer.weight.T, layer.bias)).detach().numpy()
        for n, layer in enumerate(layers)
    }


def weighted_cross_entropy(odds: Any, targets: Any) -> Any:
    """Each row of targets is a class and a weight."""
    losses = torch.nn.functional.cross_entropy(
        odds, targets[:, 0].long(), reduction="none", label_smoothing=0.01
    )
    return (losses * targets[:, 1]).sum() / targets[:, 1].sum()
