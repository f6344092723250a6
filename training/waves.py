"""This script fits the delineator: `python training/waves.py DATASETS`.

It learns from LUDB, QTDB and simulation. Part of the way in, it labels PTB-XL's folds 1 to 3 by the consensus
of their leads, and learns from those as well: they are ten times as many patients.
"""

from __future__ import annotations

import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from onnxruntime import quantization
from torch.nn import functional

import ptbxl
from augmentation import Augmenter
from command import begin
from ecgc import datasets, dsp
from ecgc.analysis.delineator.inputs import RATE_HZ, normalised
from ecgc.analysis.waves import OTHER, P
from marked import UNKNOWN, Marked, marked_leads, simulated_leads, window
from splits import is_test_ludb, is_test_qtdb
from unet import UNet

_STEPS = 14_000
_BATCH = 24
_SELF_LABEL_AFTER = 0.35
_SHARES = {"ludb": 0.66, "qtdb": 0.07, "simulated": 0.03, "ptbxl": 0.24}


def self_labelled(model: UNet, folder: Path) -> Iterator[Marked]:
    """A lead's classes are half its own opinion and half that of all. Fibrillation and flutter have no P."""
    model.eval()
    for leads, row in ptbxl.records(folder, range(1, 4)):
        samples = dsp.resample(leads.astype(np.float64), RATE_HZ, rate_hz=ptbxl.RATE_HZ)[:, :2496]
        with torch.no_grad(), torch.autocast("cpu", torch.bfloat16):
            probabilities = model(torch.from_numpy(normalised(samples))[:, None]).float().softmax(1).numpy()
        probabilities = (probabilities + probabilities.mean(0)) / 2
        if row["af"] == "1":
            probabilities[:, OTHER] += probabilities[:, P]
            probabilities[:, P] = 0
        classes = np.where(probabilities.max(1) > 0.62, probabilities.argmax(1), UNKNOWN).astype(np.uint8)
        classes[:, :40] = classes[:, -40:] = UNKNOWN
        yield from map(Marked.of_classes, samples, classes)
    model.train()


def batch(
    sets: dict[str, list[Marked]], augmenter: Augmenter, random: np.random.Generator
) -> tuple[Any, Any]:
    shares = np.array([_SHARES[name] for name in sets])
    chosen = [sets[name] for name in random.choice(list(sets), _BATCH, p=shares / shares.sum())]
    inputs, classes = zip(
        *(window(leads[random.integers(len(leads))], augmenter, random) for leads in chosen), strict=True
    )
    return torch.from_numpy(np.array(inputs))[:, None], torch.from_numpy(np.array(classes)).long()


def fit(
    sets: dict[str, list[Marked]], folder: Path, steps: int, augmenter: Augmenter, random: np.random.Generator
) -> UNet:
    model = UNet().to(memory_format=torch.channels_last)
    optimiser = torch.optim.AdamW(model.parameters(), weight_decay=0.1)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 4e-3, steps, pct_start=0.05)
    summed = 0.0
    for step in range(1, steps + 1):
        if step == int(_SELF_LABEL_AFTER * steps):
            sets["ptbxl"] = list(self_labelled(model, folder / "ptbxl"))
        inputs, classes = batch(sets, augmenter, random)
        with torch.autocast("cpu", torch.bfloat16):
            odds = model(inputs)
        loss = functional.cross_entropy(
            odds.float().transpose(1, 2).flatten(0, 1), classes.flatten(), ignore_index=UNKNOWN
        )
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        schedule.step()
        summed += loss.item()
        if step % 200 == 0:
            print(f"step {step}: loss {summed / 200:.4f}", flush=True)
            summed = 0.0
    return model.eval()  # type: ignore[no-any-return]


def export(model: UNet, calibration: list[NDArray[np.float32]], out: Path) -> None:
    class Windows(quantization.CalibrationDataReader):  # type: ignore[misc]
        rest = iter(calibration)

        def get_next(self) -> dict[str, NDArray[np.float32]] | None:
            return next(({"signal": inputs} for inputs in self.rest), None)

    axes = {name: {0: "batch", 2: "samples"} for name in ("signal", "logits")}
    with warnings.catch_warnings(action="ignore"), tempfile.TemporaryDirectory() as scratch:
        names = {"input_names": ["signal"], "output_names": ["logits"], "dynamic_axes": axes}
        torch.onnx.export(
            model, (torch.zeros(1, 1, 2560),), out / "waves.onnx", opset_version=17, dynamo=False, **names
        )
        quantization.quant_pre_process(
            out / "waves.onnx", prepared := Path(scratch) / "a.onnx", skip_symbolic_shape=True
        )
        quantization.quantize_static(
            prepared,
            out / "waves.int8.onnx",
            Windows(),
            per_channel=True,
            activation_type=quantization.QuantType.QUInt8,
            # Full-range weights overflow on x86 processors without VNNI.
            reduce_range=True,
        )


def main() -> None:
    folder, out, random = begin(__doc__)
    ludb, qtdb = datasets.ludb(folder / "ludb"), datasets.qtdb(folder / "qtdb")
    sets = {
        "ludb": list(marked_leads(ludb[name] for name in ludb if not is_test_ludb(name))),
        "qtdb": list(
            marked_leads((e for e in qtdb.values() if not is_test_qtdb(e.patient)), has_every_beat=False)
        ),
        "simulated": list(simulated_leads(random, 60)),
    }
    print({name: len(leads) for name, leads in sets.items()}, flush=True)
    augmenter = Augmenter(folder / "nstdb", random)
    model = fit(sets, folder, _STEPS, augmenter, random)
    export(model, [batch(sets, augmenter, random)[0].numpy() for _ in range(6)], out)


if __name__ == "__main__":
    main()
