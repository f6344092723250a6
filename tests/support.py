"""What several test modules share."""

import importlib
import importlib.util
import json
import os
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

import ecgc
import ecgc_compiler

ROOT = Path(__file__).resolve().parents[1]
CORPUS = Path(os.environ.get("ECGC_DATA") or ROOT.parent / "shared") / "corpus"
STANDARD = ["I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6"]


def unavailable(reason):
    """Skip on a user's machine. In CI everything must be there."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def corpus_file(name):
    if not (CORPUS / name).exists():
        unavailable(f"needs {name} of the corpus: set ECGC_DATA to the folder that holds corpus/")
    return CORPUS / name


def corpus_names(folder, pattern):
    """Names to parametrise with. Without the corpus there is one, which skips or fails with the reason."""
    return sorted(f"{folder}/{path.name}" for path in (CORPUS / folder).glob(pattern)) or [
        f"{folder}/{pattern}"
    ]


def data_file(name):
    """A file of the labelled data sets."""
    return corpus_file(f"../datasets/{name}")


def waveform_with(record, name, number=0):
    """The waveform and the row of a channel. `number` counts those of one name."""
    found = [
        (w, row) for w in record.waveforms for row, lead in enumerate(w.leads) if lead == ecgc.Lead(name)
    ]
    return found[number]


def values_of(record, name, number=0):
    """A channel in microvolts, or else in its own unit."""
    waveform, row = waveform_with(record, name, number)
    return waveform.physical()[row]


def counts_record(counts, rate_hz=500, leads=None, gain=2.5, *, baseline=0, missing=None, **parts):
    counts = np.atleast_2d(counts)
    channels = [ecgc.Channel(lead, gain, baseline=baseline) for lead in leads or STANDARD[: len(counts)]]
    return ecgc.Record(ecgc.Waveform(counts, rate_hz, channels, missing=missing), **parts)


def noise(leads, length, peak=2000, dtype=np.int16):
    return np.random.default_rng(leads * length).integers(-peak, peak + 1, (leads, length)).astype(dtype)


def in_turn(waveform, columns=4, strips=()):
    """The waveform as a cart records it in columns: each lead is missing outside its turn, but for strips."""
    digital = waveform.digital.astype(np.int32)
    turn = np.arange(waveform.num_samples) * columns // waveform.num_samples
    for row, lead in enumerate(waveform.leads):
        if lead not in strips:
            digital[row, turn != STANDARD.index(lead) * columns // 12] = -32768
    return waveform.replace(digital=digital, missing=-32768)


def assert_windows(path, windows, **options):
    """Each window, as a first sample and a length, equals that slice of the whole."""
    whole = ecgc.read(path, **options)
    for start, length in windows:
        times = {"start_s": start / whole.rhythm.rate_hz, "duration_s": length / whole.rhythm.rate_hz}
        window = ecgc.read(path, **times, **options)
        np.testing.assert_array_equal(window.rhythm.digital, whole.rhythm.digital[:, start : start + length])
        assert window == whole.window(**times)


def expected(name):
    return json.loads(corpus_file(f"{name}.expected.json").read_text(encoding="utf-8"))


def tool(name, package):
    return shutil.which(name) or unavailable(f"needs {name}, from the Debian package {package}")


def oracle(module):
    if importlib.util.find_spec(module) is None:
        unavailable(f"needs the Python package {module}")
    return importlib.import_module(module)


def assert_signal(waveform, facts):
    """Compare a waveform with what independent readers made of it."""
    microvolts = waveform.microvolts()
    assert microvolts.shape == (len(facts["first_uv"]), facts["n_samples"])
    for row, lead in zip(microvolts, facts["first_uv"], strict=True):
        np.testing.assert_allclose(row[: len(facts["first_uv"][lead])], facts["first_uv"][lead], atol=1e-3)
        found = [np.nansum(row), np.nanmin(row), np.nanmax(row)]
        np.testing.assert_allclose(
            found, [facts[f"{key}_uv"][lead] for key in ("sum", "min", "max")], atol=2e-3
        )


def load_compiled(spec, folder):
    """Compile a spec into a folder, and return its module and the module of its properties."""
    modules = []
    for name, source in ecgc_compiler.compile_specs([spec]).items():
        (folder / name).write_text(source, encoding="utf-8")
        found = importlib.util.spec_from_file_location(name.removesuffix(".py"), folder / name)
        modules.append(importlib.util.module_from_spec(found))
        sys.modules[found.name] = modules[-1]
        found.loader.exec_module(modules[-1])
    return modules


def paths(findings):
    """The paths of losses or warnings."""
    return [finding.path for finding in findings]


def format_module(name):
    """The generated module for a file of the corpus, or for a format's id."""
    return importlib.import_module(f"ecgc_formats.{name.split('/')[0].replace('-', '_')}")
