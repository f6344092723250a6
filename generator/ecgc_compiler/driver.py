"""The whole compiler: load, run the passes, and hand the result to the back ends."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path

from ecgc.model import EcgError
from ecgc_compiler import passes
from ecgc_compiler.backends import hypothesis, python
from ecgc_compiler.backends.code import literal
from ecgc_compiler.backends.layout import lay_out
from ecgc_compiler.diagnostics import Diagnostics
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.load import builtin_specs, load


def analyse(path: Path) -> Spec:
    """Return the checked IR of a spec, or raise a CompileError with all that is wrong with it."""
    diagnostics = Diagnostics()
    with diagnostics.collect():
        spec = load(path, diagnostics)
        for stage in (passes.ANALYSIS, passes.COMPLETENESS):
            for run in stage:
                run(spec, diagnostics)
            diagnostics.raise_if_any()
    diagnostics.raise_if_any()
    return spec


def _files(spec: Spec, path: Path, package: str = "") -> dict[str, str]:
    name, source = spec.meta.module, re.sub(r"[^\w.-]", "_", path.name)
    return {
        f"{name}.py": python.render(spec, source),
        f"{name}_properties.py": hypothesis.render(spec, source, package),
    }


def compile_specs(paths: Iterable[Path]) -> dict[str, str]:
    """Return the source of every file that these specs give, by file name."""
    files: dict[str, str] = {}
    for path in paths:
        compiled = _files(analyse(path), path)
        if clash := sorted(compiled.keys() & files.keys()):
            raise EcgError(
                f"{path} and an earlier spec would both be compiled to {clash[0]}; change one's id"
            )
        files |= compiled
    return files


def compile_builtin() -> dict[str, str]:
    """Return the files of the package `ecgc_formats`."""
    specs = {
        path: analyse(path) for path in sorted(builtin_specs().glob("*.yaml"), key=lambda path: path.stem)
    }
    formats = {literal(spec.meta.id): literal(spec.meta.extensions) for spec in specs.values()}
    reached = {
        literal(s.meta.id): literal(s.meta.reached_from) for s in specs.values() if s.meta.reached_from
    }
    headers = {
        literal(c.format): literal(s.meta.id) for s in specs.values() for c in s.companions if c.format
    }
    files = {
        "__init__.py": lay_out("package.py.j2", formats=formats, reached=reached, headers=headers),
        "py.typed": "",
    }
    for path, spec in specs.items():
        files |= _files(spec, path, "ecgc_formats")
    return files
