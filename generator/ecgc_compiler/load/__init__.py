"""This package loads a spec's YAML into the IR, before any name is resolved."""

from ecgc_compiler.load.top_level import builtin_specs, load

__all__ = ["builtin_specs", "load"]
