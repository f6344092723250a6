"""This module puts the files of a standalone package together."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterable, Sequence

import ecgc
from ecgc import model
from ecgc.model import EcgError
from ecgc_compiler.backends import python
from ecgc_compiler.backends.formatting import BANNER_START, lay_out
from ecgc_compiler.backends.standalone.graph import Module, Source, is_left_out, parsed, reachable
from ecgc_compiler.backends.standalone.imports import FORMATS, RUNTIME, made_relative
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.load import builtin_specs

FILE_LIST = "FILES.txt"
"""This file lists the others, so that a later run knows which files it may remove."""

_LEFT_OUT = f"{RUNTIME}._left_out"
# A module imports it only if it is there, but no XML format works without it.
_NEEDED_WHERE_IMPORTED = ("lxml",)
# Whether mypy finds an optional package, and finds its types, depends on the user's environment.
_WITHOUT_TYPES = (
    "# mypy: no-warn-unused-ignores, no-warn-return-any, allow-untyped-calls",
    '# mypy: disable-error-code="import-not-found, import-untyped"',
)
_EXAMPLE = re.compile(r"\s*(>>> |Examples?:$)")


def render(specs: Sequence[tuple[Spec, str]]) -> dict[str, bytes]:
    """Return the files of the package, by relative path. Each spec comes with the name of its file."""
    origin = ", ".join(name for _, name in specs)
    generated = {f"{FORMATS}.{spec.meta.module}": Source(python.render(spec, name)) for spec, name in specs}
    generated[FORMATS] = Source(python.render_index([spec for spec, _ in specs], origin), is_package=True)
    generated[RUNTIME] = _top_module(specs, needed=(), optional=())
    modules = reachable(generated, {f"{RUNTIME}.wire.plugins": Source(lay_out("standalone/plugins.py.j2"))})
    _refuse_foreign_codecs(module for name, module in modules.items() if name.startswith(f"{FORMATS}."))

    imports = [found for module in modules.values() for found in module.imports]
    packages = {found.package for found in imports if found.is_third_party}
    needed = packages & {*_NEEDED_WHERE_IMPORTED, *(f.package for f in imports if f.is_unconditional)}
    modules[RUNTIME] = parsed(RUNTIME, _top_module(specs, sorted(needed), sorted(packages - needed)))
    homes = {name: found.module for found in imports if is_left_out(found) for name in found.names}
    modules[_LEFT_OUT] = parsed(_LEFT_OUT, Source(lay_out("standalone/left_out.py.j2", homes=homes)))

    files = {module.path: _relocated(module).encode() for module in modules.values()}
    files |= {path: content for module in modules.values() for path, content in module.data_files()}
    licence = (builtin_specs().parent / "LICENSE").read_text(encoding="utf-8")
    files |= {"LICENSE": licence.encode(), "py.typed": b""}
    listing = [f"# {BANNER_START}. These are the files that it wrote.", *sorted(files)]
    return dict(sorted(files.items())) | {FILE_LIST: "".join(f"{line}\n" for line in listing).encode()}


def _top_module(specs: Sequence[tuple[Spec, str]], needed: Sequence[str], optional: Sequence[str]) -> Source:
    text = lay_out(
        "standalone/__init__.py.j2",
        version=ecgc.__version__,
        formats=[spec.meta for spec, _ in specs],
        model_names=model.__all__,
        needed=needed,
        optional=optional,
    )
    return Source(text, is_package=True)


def _refuse_foreign_codecs(formats: Iterable[Module]) -> None:
    for module in formats:
        for found in module.imports:
            if found.is_third_party and found.package != "numpy":
                raise EcgError(
                    f"{module.name.partition('.')[2]} cannot be part of a standalone package: it calls a "
                    f"codec of the package {found.package}, and such codecs need ecgc"
                )


def _relocated(module: Module) -> str:
    """Return the source of a module as it stands in the package."""
    lines = module.source.text.split("\n")
    for found in module.imports:
        if found.is_own:
            target, number = _LEFT_OUT if is_left_out(found) else found.module, found.node.lineno - 1
            lines[number] = made_relative(lines[number], found, target, module.folder)
    if module.source.folder:
        lines = _without_examples(lines, module.tree)
        lines.insert(0, f"# {BANNER_START} as a copy of ecgc's {module.path}. Do not change this file.")
    if any(is_left_out(f) or (f.is_third_party and f.package != "numpy") for f in module.imports):
        lines[1:1] = _WITHOUT_TYPES
    return "\n".join(lines)


def _without_examples(lines: list[str], tree: ast.Module) -> list[str]:
    """Drop the examples at the end of docstrings. They import ecgc, so a user's doctest would fail."""
    dropped: set[int] = set()
    for node in ast.walk(tree):
        if (
            isinstance(node, ast.Expr)
            and isinstance(node.value, ast.Constant)
            and ">>>" in str(node.value.value)
        ):
            closing = (node.end_lineno or node.lineno) - 1
            first = next((n for n in range(node.lineno, closing) if _EXAMPLE.match(lines[n])), None)
            if first is not None and lines[closing].strip() == '"""':
                dropped.update(range(first - (not lines[first - 1].strip()), closing))
    return [line for number, line in enumerate(lines) if number not in dropped]
