"""This module implements `ecgc.register`, which adds a format while the program runs."""

from __future__ import annotations

import atexit
import itertools
import os
import shutil
import sys
import tempfile
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from types import ModuleType

from ecgc._extras import importing_for
from ecgc.io import registry
from ecgc.model import EcgError
from ecgc.wire import Format

_numbers = itertools.count(1)


def register(spec: str | os.PathLike[str] | ModuleType) -> ModuleType:
    """Make a format available to `read`, `write` and `detect`, and return its module.

    It comes before the other formats, and replaces any of its name.

    Args:
        spec: The path of a spec, which is compiled now, or a module that `ecgc compile` wrote.

    Example:
        >>> from ecgc_formats import ishne
        >>> ecgc.register(ishne).FORMAT.name
        'ishne'
    """
    module = spec
    if isinstance(spec, str | os.PathLike):
        with importing_for("compiling a spec"):
            import ecgc_compiler

        module = import_sources(ecgc_compiler.compile_specs([Path(spec)]))
    if not (isinstance(module, ModuleType) and isinstance(getattr(module, "FORMAT", None), Format)):
        raise EcgError(f"expected the path of a spec or a module that `ecgc compile` wrote, not {spec!r}")
    registry.add(module)
    return module


def import_sources(sources: Mapping[str, str]) -> ModuleType:
    """Import the first of these files. They get a package of their own, so a format may be called `json`."""
    # Tracebacks and Hypothesis both look for the source on disk.
    folder = Path(tempfile.mkdtemp(prefix="ecgc-spec-"))
    atexit.register(_remove, folder, os.getpid())
    for name, source in sources.items():
        (folder / name).write_text(source, encoding="utf-8")
    package = ModuleType(f"_ecgc_spec_{next(_numbers)}")
    package.__path__ = [str(folder)]
    sys.modules[package.__name__] = package
    return import_module(f"{package.__name__}.{next(iter(sources)).removesuffix('.py')}")


def _remove(folder: Path, owner: int) -> None:
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)
