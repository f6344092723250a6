"""This module runs the official Kaitai Struct compiler for tests and benchmarks. `make tools` installs it."""

from __future__ import annotations

import importlib.util
import json
import shutil
import subprocess
from collections.abc import Iterable
from pathlib import Path
from types import ModuleType

import yaml

import ecgc_compiler

MODULES = Path(__file__).resolve().parents[1] / "build" / "tools" / "node_modules"
NEEDS = "needs node and the Kaitai Struct compiler: run `make tools`"


def is_installed() -> bool:
    return bool(shutil.which("node")) and (MODULES / "kaitai-struct-compiler").is_dir()


def compile_specs(specs: Iterable[Path], folder: Path, *languages: str) -> None:
    """Leave the readers for each language in a folder of its name."""
    documents = [yaml.safe_load(source) for source in ecgc_compiler.compile_specs(specs, "kaitai").values()]
    command = ["node", str(Path(__file__).with_suffix(".js")), str(MODULES), str(folder), *languages]
    done = subprocess.run(command, input=json.dumps(documents), capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stderr)


def imported(path: Path) -> ModuleType:
    """Import a file without letting it hide a module of its name."""
    found = importlib.util.spec_from_file_location(path.stem, path)
    assert found
    assert found.loader
    found.loader.exec_module(module := importlib.util.module_from_spec(found))
    return module
