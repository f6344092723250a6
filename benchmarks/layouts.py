"""This benchmark times our parsers beside those of Kaitai Struct and construct, from the same specs.

It needs `make tools`.
"""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import ecgc_compiler
import kaitai
from harness import Result, corpus, print_results, time_both

_FILES = ("scp/toolkit-example.scp", "scp/welchallyn-test.scp", "scp/PFE105_high.scp", "ishne/ECG_P28.01.ecg")
_HEADER_AND_A_SECOND = 522 + 2 * 12 * 1000


def with_kaitai(reader: Any, data: bytes) -> object:
    """It reads a section only when asked, so this asks for each. The tags are left in their list."""
    tree = reader.from_bytes(data)
    if sections := getattr(tree, "sections", None):
        names = [name.removeprefix("has_") for name in vars(type(sections)) if name.startswith("has_")]
        return [getattr(sections, name) for name in names], [part.value for part in sections.unknown]
    return tree


def results(folder: Path) -> Iterator[Result]:
    specs = [ecgc_compiler.builtin_specs() / f"{name}.yaml" for name in ("scp", "ishne")]
    kaitai.compile_specs(specs, folder, "python")
    for name, source in ecgc_compiler.compile_specs(specs, "construct").items():
        (folder / name).write_text(source, encoding="utf-8")
    files = {f"`{name}`": (corpus() / name).read_bytes() for name in _FILES}
    files[f"`{_FILES[-1]}`, its first second"] = files[f"`{_FILES[-1]}`"][:_HEADER_AND_A_SECOND]
    for job, data in files.items():
        name, is_small = job[1:].partition("/")[0], len(data) < 100_000
        ours = partial(import_module(f"ecgc_formats.{name}").parse, data)
        reader = getattr(kaitai.imported(folder / "python" / f"{name}.py"), name.title())
        for peer, theirs, floor in (
            ("Kaitai Struct", partial(with_kaitai, reader, data), None),
            ("construct", partial(kaitai.imported(folder / f"{name}_construct.py").parse, data), 10),
        ):
            yield Result(
                job, peer, *time_both(ours, theirs, turns=20 if is_small else 3, warm=is_small), floor
            )


if __name__ == "__main__":
    if not kaitai.is_installed():
        sys.exit(kaitai.NEEDS)
    with tempfile.TemporaryDirectory() as temporary:
        sys.exit(0 if print_results(results(Path(temporary))) else 1)
