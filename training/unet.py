"""This module defines the delineator's network, a U-Net from batch x 1 x samples to batch x 4 x samples."""

from __future__ import annotations

import itertools

import torch
from torch import Tensor, nn
from torch.nn import functional

_WIDTHS = (16, 32, 64, 64, 96)
_CLASSES = 4


def _layer(inputs: int, outputs: int, size: int, stride: int = 1, dilation: int = 1) -> nn.Module:
    """Convolutions are two-dimensional with a height of 1, for which torch and onnxruntime are quicker."""
    padding = (0, dilation * (size - stride + 1) // 2 if stride > 1 else dilation * (size // 2))
    convolution = nn.Conv2d(inputs, outputs, (1, size), (1, stride), padding, (1, dilation), bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU())


class UNet(nn.Module):  # type: ignore[misc]  # mypy does not follow torch
    def __init__(self) -> None:
        super().__init__()
        deepest = _WIDTHS[-1]
        self.down = nn.ModuleList(
            nn.Sequential(_layer(a, b, 12 if a == 1 else 4, 2), _layer(b, b, 5))
            for a, b in itertools.pairwise((1, *_WIDTHS))
        )
        self.middle = nn.ModuleList(_layer(deepest, deepest, 3, dilation=step) for step in (2, 3, 5, 8))
        # Whether there are P waves at all shows over the whole window.
        self.overall = nn.Sequential(nn.Conv2d(deepest, deepest, 1), nn.ReLU())
        pairs = list(itertools.pairwise(_WIDTHS))[::-1]
        self.narrow = nn.ModuleList(nn.Conv2d(b, a, 1) for a, b in pairs)
        self.up = nn.ModuleList(_layer(a, a, 5) for a, _ in pairs)
        self.refine = nn.ModuleList(_layer(a, a, 3, dilation=2) for a, _ in pairs)
        self.head = nn.Conv2d(_WIDTHS[0], 2 * _CLASSES, (1, 3), padding=(0, 1))

    def forward(self, signal: Tensor) -> Tensor:
        x, skips = signal.unsqueeze(2).contiguous(memory_format=torch.channels_last), []
        for layer in self.down:
            skips.append(x := layer(x))
        x = x + self.overall(x.mean(3, keepdim=True))
        for layer in self.middle:
            x = x + layer(x)
        for narrow, up, refine, skip in zip(self.narrow, self.up, self.refine, skips[-2::-1], strict=True):
            x = up(functional.interpolate(narrow(x), scale_factor=(1.0, 2.0)) + skip)
            x = x + refine(x)
        # Each step at 125 Hz gives the classes of two samples.
        return self.head(x).permute(0, 2, 3, 1).reshape(signal.shape[0], -1, _CLASSES).transpose(1, 2)
