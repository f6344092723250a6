"""This module writes the `__init__.py` of a package of formats, through which the registry finds them."""

from __future__ import annotations

from collections.abc import Collection

from ecgc_compiler.backends.code import literal
from ecgc_compiler.backends.formatting import lay_out
from ecgc_compiler.ir.spec import Spec


def _root_element(spec: Spec) -> object:
    return spec.document.settings.get("root") if spec.document else None


def render_index(specs: Collection[Spec], source_name: str) -> str:
    """Return the tables of these formats, in the order in which detection is to try them."""
    # The registry spells every name with hyphens.
    named = {literal(spec.meta.id.replace("_", "-")): spec for spec in specs}
    return lay_out(
        "package.py.j2",
        source_name=source_name,
        formats={name: literal(spec.meta.extensions) for name, spec in named.items()},
        roots={name: literal(root) for name, spec in named.items() if (root := _root_element(spec))},
        reached={name: literal(s.meta.reached_from) for name, s in named.items() if s.meta.reached_from},
        headers={literal(c.format): name for name, s in named.items() for c in s.companions if c.format},
    )
