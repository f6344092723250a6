"""This module supplies valid seed files of every format: generated, simulated, and real."""

from __future__ import annotations

import contextlib
import os
import pickle
from pathlib import Path
from typing import Any, NamedTuple

import ecgc
import ecgc_formats
from ecgc.conformance.run.file_sets import FileSet
from ecgc.conformance.run.generated import PropertyRunner
from ecgc.conformance.run.samples import candidates, samples_of
from ecgc.datasets.simulator import simulate
from ecgc.io import registry
from ecgc.io.sources import open_source
from ecgc.model import EcgError
from ecgc.wire import Format

CORPUS = Path(os.environ.get("ECGC_DATA") or Path(__file__).resolve().parents[2] / "shared") / "corpus"

_INVENTED = Path(__file__).resolve().parents[1] / "tests" / "compiler" / "specs"
_GENERATED = 30
_SMALL_BYTES = 150_000


def generated(format: Format[Any]) -> list[FileSet]:
    runner = PropertyRunner(format, _GENERATED, seed=0)
    runner.check_trees()
    runner.check_records()
    return runner.file_sets


def simulated(format: Format[Any]) -> list[FileSet]:
    """One for each choice of each write option."""
    record, found = simulate(duration_s=2, rate_hz=100), []
    for options in [{}, *({o.name: choice} for o in format.options for choice in o.choices[1:])]:
        with contextlib.suppress(EcgError):
            found.append(FileSet.built(format, format.from_record(record, **options)))
    return found


def real(format: Format[Any], most_bytes: int) -> list[FileSet]:
    found = []
    for file in samples_of(format, candidates(CORPUS) if CORPUS.is_dir() else []):
        opened, named = open_source(file.path), {}
        with contextlib.suppress(EcgError):
            named = format.build(format.parse(opened.data, folder=opened.folder())).files
        files = {file.path.name: bytes(opened.data), **{name: bytes(blob) for name, blob in named.items()}}
        if sum(map(len, files.values())) <= most_bytes:
            found.append(FileSet(files, {}))
    return found


def names() -> list[str]:
    """The shipped formats, and the tests' invented ones, which use the rest of the language."""
    return [*ecgc_formats.EXTENSIONS, *(path.stem for path in sorted(_INVENTED.glob("*.yaml")))]


def format_named(name: str) -> Format[Any]:
    is_invented = name not in ecgc_formats.EXTENSIONS
    found: Format[Any] = (
        ecgc.register(_INVENTED / f"{name}.yaml").FORMAT if is_invented else registry.by_name(name)
    )
    return found


class Seeds(NamedTuple):
    codecs: set[str]
    """The modules that the format uses."""
    file_sets: list[FileSet]


def stored(folder: Path) -> dict[str, Seeds]:
    """Small seeds of every format. They are made once, as that is slow under instrumentation."""
    path = folder / "seeds.pickle"
    if not path.exists():
        made = {}
        for name in names():
            format = format_named(name)
            used = {getattr(value, "__name__", "") for value in vars(registry.module_of(name)).values()}
            made[name] = Seeds(used, [*simulated(format), *real(format, _SMALL_BYTES), *generated(format)])
        folder.mkdir(parents=True, exist_ok=True)
        path.write_bytes(pickle.dumps(made))
    found: dict[str, Seeds] = pickle.loads(path.read_bytes())
    return found
