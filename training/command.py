"""This module parses the arguments and sets the random seed of a training script."""

from __future__ import annotations

import argparse
from pathlib import Path

import numpy as np

SEED = 2026
MODELS = Path(__file__).resolve().parents[1] / "runtime/ecgc/analysis/models"


def folders(description: str | None) -> tuple[Path, Path]:
    """The folder of the data sets and the one to write to, from the command line."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "datasets", type=Path, help="the folder that holds ludb/, mitdb/, ptbxl/ and the others"
    )
    parser.add_argument("--out", type=Path, default=MODELS, help="the folder to write the model to")
    arguments = parser.parse_args()
    return arguments.datasets, arguments.out


def begin(description: str | None) -> tuple[Path, Path, np.random.Generator]:
    """Seed a network's training. Return the two folders and the source of chance."""
    import torch

    torch.manual_seed(SEED)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    return *folders(description), np.random.default_rng(SEED)
