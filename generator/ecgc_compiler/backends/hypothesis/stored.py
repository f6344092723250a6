"""This module writes the strategy for the value of a single stored field."""

from __future__ import annotations

from collections.abc import Iterable

from ecgc_compiler.backends.code import call, literal
from ecgc_compiler.ir.expressions import Value, references
from ecgc_compiler.ir.layout import Field
from ecgc_compiler.ir.sizes import evaluate, fixed
from ecgc_compiler.ir.spec import Spec


def numbers(field: Field, usual: Iterable[Value] = (), avoid: Iterable[Value] = ()) -> str:
    """Return a strategy for a field's numbers, in which the `usual` ones come up often."""
    if field.valid and field.valid.any_of:
        return call("st.sampled_from", literal(field.valid.any_of))
    if field.kind == "float" and field.number and field.number.spelled:
        return f"draws.spelled({field.number.size})"
    if field.kind == "float" and field.number:
        return f"draws.floats({8 * field.number.size})"
    if field.bits == 1:
        return "st.booleans()"
    low, high = field.bounds
    often = [str(value) for value in dict.fromkeys(usual) if isinstance(value, int) and low <= value <= high]
    avoided = (*avoid, *field.taken_keys)
    return call("draws.whole", str(low), str(high), *often[:8], avoid=literal(avoided) if avoided else None)


def _size_unit(field: Field) -> int:
    """Return the bytes that the field grows by for each step of the field that states its size."""
    size = field.size_formula.expr if field.size_formula else None
    empty, one = (evaluate(size, dict.fromkeys(references(size), count)) for count in (0, 1))
    return 1 if empty is None or one is None or one == empty or empty % (one - empty) else one - empty


def texts(spec: Spec, field: Field, any_script: bool = False, size: str | None = None) -> str:
    """Return a strategy for a field's text.

    Where the file names its character set, only a writer can choose one to suit, so a tree keeps to ASCII.
    """
    if field.valid and field.valid.any_of:
        return call("st.sampled_from", literal(field.valid.any_of))
    if field.is_key:
        return call("draws.letters", str(field.max_bytes), literal(field.taken_keys))
    named_by_file = spec.encoding_link is not None and field.encoding is None
    encoding = field.encoding.text if field.encoding else spec.meta.encoding
    room = field.max_bytes
    if room and fixed(field.size_formula) is None:
        room -= 2 * field.terminated
    if named_by_file:
        encoding, room = "utf-8" if any_script else "ascii", room and room // 2
    strategy = call(
        "draws.text",
        literal(encoding),
        most=str(room) if room is not None and room < 100 else None,
        exactly=size and f"{size}{' - 1' * field.terminated}",
        pad=literal(chr(field.pad)) if field.pad else None,
    )
    if not (size or field.terminated or field.pad) and (unit_bytes := _size_unit(field)) > 1:
        return call("draws.in_units", strategy, literal(encoding), str(unit_bytes))
    is_whole_tag = field.key is not None and not field.terminated and not size
    return f"draws.nonempty({strategy})" if is_whole_tag else strategy
