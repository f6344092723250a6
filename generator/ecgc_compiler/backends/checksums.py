"""This module spells the algorithms of checksums, and their quirks, as Python source."""

from __future__ import annotations

from ecgc.wire.binary.checksums import Method
from ecgc_compiler.backends.code import Module, call, literal
from ecgc_compiler.ir.checksums import ChecksumAlgorithm, ChecksumQuirk
from ecgc_compiler.ir.expressions import Apply
from ecgc_compiler.semantics.checksums import called_algorithm

_IN_HEX = ("polynomial", "initial", "final_xor")


def method_source(method: Method) -> str:
    if isinstance(method, str):
        return literal(method)
    given = {
        name: hex(value) if name in _IN_HEX else literal(value)
        for name, value in method._asdict().items()
        if value != method._field_defaults.get(name)
    }
    return call(f"wire.{type(method).__name__}", **given)


def algorithm_constant(module: Module, algorithm: ChecksumAlgorithm) -> str:
    """Return the algorithm's name as a literal, or else the constant that holds its parameters."""
    source = method_source(algorithm.method)
    return source if isinstance(algorithm.method, str) else module.constant(algorithm.name.text, source)


def quirk_constant(module: Module, quirk: ChecksumQuirk) -> str:
    arguments = (literal(quirk.id), literal(quirk.message), method_source(quirk.algorithm.method))
    return module.constant(quirk.id, call("wire.ChecksumQuirk", *arguments))


def checksum_source(expr: Apply, subject: str) -> str:
    """Return the call for `checksum(...)` in an expression."""
    method, dtype = called_algorithm(expr)
    return call("wire.checksum_of", subject, method_source(method), *[literal(dtype)] * bool(dtype))
