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

import ecgc_compiler

ROOT = Path(__file__).resolve().parents[1]
CORPUS = Path(os.environ.get("ECGC_DATA") or ROOT.parent / "shared") / "corpus"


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
    return importlib.import_module(f"ecgc_formats.{name.split('/')[0]}")
