"""This package compiles specs to Python. Only `ecgc compile` is a stable way to run it."""

from ecgc_compiler.diagnostics import CompileError
from ecgc_compiler.driver import (
    analyse,
    compile_builtin,
    compile_parser,
    compile_reference,
    compile_specs,
    compile_standalone,
)
from ecgc_compiler.load import builtin_specs

__all__ = [
    "CompileError",
    "analyse",
    "builtin_specs",
    "compile_builtin",
    "compile_parser",
    "compile_reference",
    "compile_specs",
    "compile_standalone",
]
