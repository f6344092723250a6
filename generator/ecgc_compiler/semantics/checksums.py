"""This module turns an algorithm's name and parameters into the checksum that the runtime computes."""

from __future__ import annotations

import ast
import re
from collections.abc import Callable

from ecgc.wire.binary.checksums import ALGORITHMS, PARAMETERS, Method, WordSum
from ecgc.wire.binary.crc import Crc, mirrored
from ecgc_compiler.diagnostics import Position, SpecError, unknown
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.checksums import ChecksumAlgorithm
from ecgc_compiler.ir.expressions import Apply, Const, Expr, Name, Ref

_TAKEN = {
    "crc": ("bits", "polynomial", "initial", "reflected", "xor"),
    "sum": ("bits", "items", "initial", "scale", "xor"),
    "xor": ("bits", "items", "initial", "xor"),
}
PARAMETER_NAMES = tuple(dict.fromkeys(name for names in _TAKEN.values() for name in names))
ALGORITHM_NAMES = (*_TAKEN, *ALGORITHMS)
_REFLECTIONS = {True: (True, True), False: (False, False), "input": (True, False), "output": (False, True)}


def width(method: Method) -> int:
    """Return how many bits a checksum has."""
    return (ALGORITHMS[method] if isinstance(method, str) else method).bits


def resolve_algorithm(algorithm: ChecksumAlgorithm, holder_bits: int | None, endian: str | None) -> Method:
    """Return the parameters, or the name that stands for them. By default a checksum fills what holds it."""
    name = algorithm.name.text
    if name not in ALGORITHM_NAMES:
        raise unknown(algorithm.name.at, "checksum algorithm", name, ALGORITHM_NAMES)
    base = PARAMETERS.get(name)
    family = name if base is None else "crc" if isinstance(base, Crc) else "xor" if base.by_xor else "sum"
    for parameter, (_, at) in algorithm.parameters.items():
        if parameter not in (taken := _TAKEN.get(family, ())):
            suggestion = f"remove it; the parameters of {name} are: {', '.join(taken) or 'none'}"
            raise SpecError(at, f"'{parameter}' has no effect on {name}", suggestion)
    if family not in _TAKEN:
        return name
    stated = _Stated(algorithm)
    bits = stated.number("bits", base.bits if base else holder_bits, 1, 64)
    if isinstance(base, WordSum) or family != "crc":
        found: Crc | WordSum = stated.word_sum(base or WordSum(bits, by_xor=family == "xor"), bits, endian)
    else:
        found = stated.crc(base, bits)
    return next(
        (key for key, each in PARAMETERS.items() if (type(each), each) == (type(found), found)), found
    )


class _Stated:
    """Reads the parameters of one algorithm, and checks each."""

    def __init__(self, algorithm: ChecksumAlgorithm) -> None:
        self.name, self.parameters = algorithm.name, algorithm.parameters

    def place(self, parameter: str) -> Position:
        return self.parameters[parameter][1] if parameter in self.parameters else self.name.at

    def number(self, parameter: str, default: int | None, low: int, high: int) -> int:
        value = self.parameters[parameter][0] if parameter in self.parameters else default
        if type(value) is not int or not low <= value <= high:
            wanted = f"from {low} to {high if high <= 64 else hex(high)}"
            message = f"this {self.name.text} needs '{parameter}' to be a whole number {wanted}"
            raise SpecError(self.place(parameter), message, "copy it from the format's description")
        return value

    def crc(self, base: Crc | None, bits: int) -> Crc:
        most = (1 << bits) - 1
        polynomial = self.number("polynomial", base and base.polynomial, 1, 2 * most + 1) & most
        if not polynomial & 1:
            suggestion = f"write it as {mirrored(polynomial, bits):#x}, with 'reflected: true'"
            raise SpecError(self.place("polynomial"), "this polynomial seems to be reversed", suggestion)
        base = base or Crc(bits, polynomial)
        reflections = (base.reflect_in, base.reflect_out)
        if "reflected" in self.parameters:
            value, at = self.parameters["reflected"]
            if not isinstance(value, bool | str) or value not in _REFLECTIONS:
                raise unknown(at, "value", value, ("true", "false", "input", "output"))
            reflections = _REFLECTIONS[value]
        initial = self.number("initial", base.initial, 0, most)
        return Crc(bits, polynomial, initial, *reflections, self.number("xor", base.final_xor, 0, most))

    def word_sum(self, base: Crc | WordSum, bits: int, endian: str | None) -> WordSum:
        assert isinstance(base, WordSum)
        most, scale = (1 << bits) - 1, self.parameters.get("scale", (-1 if base.negated else 1,))[0]
        if scale not in (1, -1):
            raise SpecError(self.place("scale"), "a sum can only be negated", "write 'scale: -1'")
        initial, final_xor = (self.number(name, 0, 0, most) for name in ("initial", "xor"))
        return WordSum(bits, self.word(endian), base.by_xor, initial, scale == -1, final_xor)

    def word(self, endian: str | None) -> str:
        stated = self.parameters.get("items", ("u1",))[0]
        match = re.fullmatch(r"([us])([1248])(le|be)?", str(stated))
        if not match or (match[2] != "1" and not (match[3] or endian)):
            message = f"'{stated!s}' is not an integer type with a known byte order"
            raise SpecError(self.place("items"), message, "write it like u1, s1, u2le or s4be")
        order = "" if match[2] == "1" else ">" if (match[3] or endian) == "be" else "<"
        return f"{order}{match[1].replace('s', 'i')}{match[2]}"


def checksum_call(node: ast.Call, at: Position, visit: Callable[[ast.expr], Expr]) -> Expr:
    """Type a call like `checksum(samples, "sum", bits=16, items="s2le")`.

    Its operands are the value, the type that an array's numbers are stored as, and the algorithm: its name,
    or the name of its class followed by its parameters.
    """
    subject = visit(node.args[0]) if node.args else None
    name = visit(node.args[1]) if len(node.args) == 2 else None
    stated = {each.arg or "": visit(each.value) for each in node.keywords}
    parameters = {key: (each.value, at) for key, each in stated.items() if isinstance(each, Const)}
    is_summable = subject and (
        ir.present(subject.type) in (ir.ARRAY, ir.BYTES, ir.DATA) or ir.is_text(subject.type)
    )
    if not (subject and is_summable and isinstance(name, Const) and len(parameters) == len(stated)):
        message = "checksum() takes an array, bytes or text, the name of an algorithm, and fixed parameters"
        raise SpecError(at, message, 'write it like checksum(samples, "sum", bits=16, items="s2le")')
    method = resolve_algorithm(ChecksumAlgorithm(Name(str(name.value), at), parameters), None, None)
    field = subject.place.source_field if isinstance(subject, Ref) else None
    dtype = field.number.dtype if field and field.number else ""
    if "items" in parameters:
        dtype = method.word if isinstance(method, WordSum) else "u1"
    if ir.present(subject.type) == ir.ARRAY and not dtype:
        suggestion = 'give it a field that holds an array, or for a sum say items="s2le"'
        raise SpecError(at, "nothing says how the numbers of this array are stored", suggestion)
    given = (dtype, method) if isinstance(method, str) else (dtype, type(method).__name__, *method)
    result = ir.maybe(ir.INT) if isinstance(subject.type, ir.Maybe) else ir.INT
    return Apply("checksum", (subject, *(Const(value, ir.NONE) for value in given)), result)


def called_algorithm(call: Apply) -> tuple[Method, str]:
    """Return the algorithm of a call of `checksum`, and the type that it stores an array's numbers as."""
    dtype, name, *parameters = (operand.value for operand in call.operands[1:] if isinstance(operand, Const))
    method = (Crc if name == "Crc" else WordSum)._make(parameters) if parameters else str(name)
    return method, str(dtype)


def described(method: Method) -> str:
    """Say in words how a checksum is computed."""
    if isinstance(method, str):
        return method
    if isinstance(method, Crc):
        kind, facts = "CRC", [f"polynomial {method.polynomial:#x}"]
        facts += ["input reflected"] * method.reflect_in + ["output reflected"] * method.reflect_out
    else:
        word = method.word[-2:].replace("i", "s") + {"<": "le", ">": "be"}.get(method.word[0], "")
        kind, facts = "xor" if method.by_xor else "sum", [f"items {word}", *["negated"] * method.negated]
    numbers = {"initial": method.initial, "xor": method.final_xor}
    facts += [f"{name} {value:#x}" for name, value in numbers.items() if value]
    return f"{method.bits}-bit {kind} ({', '.join(facts)})"
