"""This module runs the compiler: it loads a spec, runs the passes, and hands the result to the back ends."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from ecgc.model import EcgError
from ecgc_compiler import passes
from ecgc_compiler.backends import (
    construct,
    hypothesis,
    kaitai,
    language_reference,
    python,
    reference,
    standalone,
)
from ecgc_compiler.backends.python.tracing import Trace, write_trace
from ecgc_compiler.diagnostics import CompileError, Diagnostic, Diagnostics, SpecError
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.load import builtin_specs, load
from ecgc_compiler.unfinished import analyse_unfinished

_OTHER_TARGETS = {
    "construct": ("{module}_construct.py", construct.render),
    "kaitai": ("{module}.ksy", kaitai.render),
    "docs": ("{id}.md", reference.render),
}


def analyse(path: Path, *, whole: bool = True) -> Spec:
    """Return the checked IR of a spec, or raise a CompileError with all that is wrong with it."""
    diagnostics = Diagnostics()
    with diagnostics.collect():
        spec = load(path, diagnostics)
        for stage in (passes.ANALYSIS, passes.COMPLETENESS, passes.EFFECTS) if whole else (passes.ANALYSIS,):
            for run in stage:
                run(spec, diagnostics)
            diagnostics.raise_if_any()
    diagnostics.raise_if_any()
    return spec


def _source_name(path: Path) -> str:
    return re.sub(r"[^\w.-]|-(?=-)", "_", path.name)


def _files(spec: Spec, path: Path, package: str = "") -> dict[str, str]:
    name, source = spec.meta.module, _source_name(path)
    return {
        f"{name}.py": python.render(spec, source),
        f"{name}_properties.py": hypothesis.render(spec, source, package),
    }


def compile_specs(
    paths: Iterable[Path],
    target: str = "python",
    note: Callable[[str], None] = lambda _: None,
    warn: Callable[[Diagnostic], None] = lambda _: None,
) -> dict[str, str]:
    """Return the source of every file that these specs give, by file name.

    `note` hears what the target leaves out, and `warn` what a spec of language 1 says in vain.
    """
    files: dict[str, str] = {}
    for path in paths:
        spec = analyse(path)
        for warning in spec.warnings:
            warn(warning)
        compiled = _files(spec, path) if target == "python" else _for_others(spec, path, target, note)
        if clash := sorted(compiled.keys() & files.keys()):
            raise EcgError(
                f"{path} and an earlier spec would both be compiled to {clash[0]}; change one's id"
            )
        files |= compiled
    return files


def _for_others(spec: Spec, path: Path, target: str, note: Callable[[str], None]) -> dict[str, str]:
    name, render = _OTHER_TARGETS[target]
    try:
        source, left_out = render(spec, _source_name(path))
    except SpecError as error:
        raise CompileError([error.diagnostic]) from None
    for omission in left_out:
        note(f"{spec.meta.id}: {omission}")
    return {name.format(module=spec.meta.module, id=spec.meta.id): source}


def compile_parser(path: Path) -> dict[str, str]:
    """Return a module that only parses, for which a spec need not be writable or have a signal."""
    spec = analyse(path, whole=False)
    return {f"{spec.meta.module}.py": python.render(spec, _source_name(path), only_parses=True)}


class Inspection(NamedTuple):
    """This is what `ecgc dump` needs of a spec, which may be unfinished."""

    sources: dict[str, str]
    """This is one module. It can read and write if the spec is finished, and else it only parses."""
    trace: Trace
    mistakes: list[Diagnostic]
    """These are in the binding, and the entries that have them were left out."""
    lacks: list[Diagnostic]
    """These say what keeps the spec from being finished, apart from any mistakes."""


def compile_for_inspection(path: Path, *, only_parses: bool = False) -> Inspection:
    """Compile as much of a spec as is sound, with functions that say what each field becomes.

    Only a mistake in the layout raises a CompileError.
    """
    spec, mistakes, lacks = analyse_unfinished(path)
    trace = Trace()
    source = python.render(
        spec,
        _source_name(path),
        only_parses=only_parses or bool(mistakes or lacks),
        extend=lambda module: write_trace(spec, module, trace),
    )
    return Inspection({f"{spec.meta.module}.py": source}, trace, mistakes, lacks)


def compile_builtin() -> dict[str, str]:
    """Return the files of the package `ecgc_formats`."""
    specs = {
        path: analyse(path) for path in sorted(builtin_specs().glob("*.yaml"), key=lambda path: path.stem)
    }
    files = {"__init__.py": python.render_index(specs.values(), "the shipped specs"), "py.typed": ""}
    for path, spec in specs.items():
        files |= _files(spec, path, "ecgc_formats")
    return files


def compile_reference() -> dict[str, str]:
    """Return the reference pages of the shipped formats and of the language, by relative path."""
    pages = compile_specs(sorted(builtin_specs().glob("*.yaml")), "docs")
    return pages | {f"language/{name}": page for name, page in language_reference.render().items()}


def compile_standalone(paths: Iterable[Path]) -> dict[str, bytes]:
    """Return the files of a package that reads and writes these formats without ecgc, by relative path.

    The shipped format of a companion file comes along.
    """
    shipped = {path.stem: path.resolve() for path in builtin_specs().glob("*.yaml")}
    specs = {path: analyse(path) for path in {path.resolve(): path for path in paths}.values()}
    by_id: dict[str, Path] = {}
    for path, spec in specs.items():
        if by_id.setdefault(spec.meta.module, path) != path:
            raise EcgError(f"{path} and {by_id[spec.meta.module]} have the same id; change one of them")
    for path in (waiting := list(specs)):
        for name in (companion.format for companion in specs[path].companions if companion.format):
            if (module := name.replace("-", "_")) not in by_id:
                if (own := shipped.get(name.replace("_", "-"))) is None:
                    raise EcgError(f"{path} has companion files of the format {name}; name its spec too")
                by_id[module], specs[own] = own, analyse(own)
                waiting.append(own)
    # This is the order of detection. As with `ecgc.register`, a user's formats come before the shipped ones.
    order = sorted(specs, key=lambda path: (path.resolve() in shipped.values(), specs[path].meta.id))
    return standalone.render([(specs[path], _source_name(path)) for path in order])
