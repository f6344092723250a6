"""This module compiles one spec, and looks for a fault in all that the compiler makes of it."""

from __future__ import annotations

import contextlib
import importlib.util
import sys
import tempfile
import traceback
from collections.abc import Iterator
from pathlib import Path
from random import Random
from types import ModuleType
from typing import NamedTuple
from unittest import mock

from hypothesis import HealthCheck, Phase, settings

import ecgc
import ecgc_compiler
from ecgc.conformance import properties
from ecgc.io import registry
from ecgc.model import WriteError
from ecgc_compiler.backends import construct, formatting, hypothesis, kaitai, python, reference
from ecgc_compiler.diagnostics import SpecError
from random_specs import oracles


class Outcome(NamedTuple):
    """This is what became of one spec."""

    refusal: str = ""
    """The first diagnostic, if it did not compile."""
    faults: tuple[str, ...] = ()
    written: int = 0
    """So many of the fixed records were written and judged."""


def check(text: str, *, is_sound: bool, examples: int = 6) -> Outcome:
    """Check a spec, and try its properties on so many examples.

    One that is not known to be sound may contradict itself, so its properties may fail, but not crash.
    """
    with tempfile.TemporaryDirectory() as name, _without_ruff(), _own_registry():
        folder = Path(name)
        (folder / "fuzz.yaml").write_text(text, encoding="utf-8")
        try:
            module, tests = _compiled(folder, examples)
        except ecgc_compiler.CompileError as error:
            return Outcome(error.diagnostics[0].message)
        except Exception as error:
            return Outcome(faults=(_described("compiling", error),))
        faults, written = list[str](), 0
        for name, record in oracles.records().items():
            try:
                found = _written_and_read(module, record, folder / name, is_sound)
                faults, written = faults + (found or []), written + (found is not None)
            except Exception as error:
                faults.append(_described("a fixed record", error))
        for name in [name for name in vars(tests) if name.startswith("test_") and examples]:
            try:
                getattr(tests, name)()
            except Exception as error:
                if is_sound or not _is_a_verdict(error):
                    faults.append(_described(name.split("_")[3], error))
        return Outcome(faults=tuple(dict.fromkeys(faults)), written=written)


def _without_ruff() -> contextlib.AbstractContextManager[object]:
    """Laying the code out takes longer than all the rest."""
    return mock.patch.object(formatting, "_ruff", lambda source, *_: source)


@contextlib.contextmanager
def _own_registry() -> Iterator[None]:
    with mock.patch.dict(registry._added):
        yield
    registry.by_name.cache_clear()


def _compiled(folder: Path, examples: int) -> tuple[ModuleType, ModuleType]:
    spec = ecgc_compiler.analyse(folder / "fuzz.yaml")
    for back_end in (reference, kaitai, construct):
        with contextlib.suppress(SpecError):
            back_end.render(spec, "fuzz.yaml")
    quick = settings(
        properties.SETTINGS,
        max_examples=max(examples, 1),
        phases=[Phase.generate],
        suppress_health_check=[HealthCheck.too_slow, HealthCheck.data_too_large],
        report_multiple_bugs=False,
    )
    module = _imported(folder / "random_format.py", python.render(spec, "fuzz.yaml"))
    source = hypothesis.render(spec, "fuzz.yaml", "").replace(
        f"import {spec.meta.module} as fmt", "import random_format as fmt"
    )
    with mock.patch.object(properties, "HEALTH_CHECKED", quick):
        return module, _imported(folder / "random_format_properties.py", source)


def _imported(path: Path, source: str) -> ModuleType:
    path.write_text(source, encoding="utf-8")
    found = importlib.util.spec_from_file_location(path.stem, path)
    assert found
    module = sys.modules[path.stem] = importlib.util.module_from_spec(found)
    exec(compile(source, path, "exec"), vars(module))
    return module


def _written_and_read(
    module: ModuleType, record: ecgc.Record, stem: Path, is_sound: bool
) -> list[str] | None:
    """Return the faults of one record's trip through a file, or None if the format refuses the record."""
    format = ecgc.register(module).FORMAT
    path = stem.with_suffix(format.extension)
    try:
        losses = ecgc.write(record, path, format.name)
    except ecgc.EcgError as error:
        if is_sound and (not isinstance(error, WriteError) or "would come back" in error.reason):
            raise
        return None
    options = format.options_for(format.from_record(record)) if format.read_options else {}
    try:
        copy = ecgc.read(path, format.name, **options)
    except ecgc.EcgError:
        if is_sound:
            raise
        return []
    faults = list(oracles.faults(record, copy, losses)) if format.rhythm.form != "none" else []
    faults += [f"our own file draws a warning: {warning}" for warning in copy.warnings[:1] if is_sound]
    _read_damaged(path, format.name, Random(stem.name))
    return faults


def _read_damaged(path: Path, format: str, chance: Random) -> None:
    whole = path.read_bytes()
    for _ in range(3):
        data = bytearray(whole[: chance.choice((len(whole), chance.randint(0, len(whole))))])
        if data:
            data[chance.randrange(min(len(data), 120))] = chance.choice(b"\0\0\x01\xff09-")
        path.write_bytes(data)
        with contextlib.suppress(ecgc.EcgError):
            ecgc.read(path, format).rhythm.microvolts()


def _is_a_verdict(error: Exception) -> bool:
    last = traceback.extract_tb(error.__traceback__)[-1]
    is_of_hypothesis = type(error).__name__ in ("Unsatisfiable", "FailedHealthCheck")
    return isinstance(error, ecgc.EcgError) or last.name == "_require" or is_of_hypothesis


def _described(stage: str, error: Exception) -> str:
    frames = [
        frame for frame in traceback.extract_tb(error.__traceback__) if "site-packages" not in frame.filename
    ]
    place = f"{Path(frames[-1].filename).stem}.{frames[-1].name}"
    return f"{stage}: {type(error).__name__} in {place}: {str(error)[:240]}"
