"""This module renders the calls that bring a record's value within what a field can hold."""

from __future__ import annotations

from ecgc.wire import fit_text
from ecgc_compiler.backends.code import Code, call, literal
from ecgc_compiler.backends.python.constants import range_constant
from ecgc_compiler.backends.python.frames import Frame
from ecgc_compiler.backends.python.mapping import Flow
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.binding import Lookup
from ecgc_compiler.ir.expressions import Const, Place, roots
from ecgc_compiler.ir.layout import Field, Part


def range_of(place: Place, field: Field, flow: Flow, frame: Frame) -> str | None:
    """Name the range that a flow's value must be brought into, unless it is sure to be there."""
    first, (low, high) = flow.link.steps[0] if flow.link and flow.link.steps else None, field.bounds
    is_listed = (
        isinstance(first, Lookup)
        and not first.enum.other
        and all(isinstance(code, int) and low <= code <= high for code in first.enum.meanings)
    )
    is_constant = isinstance(flow.source, Const) and flow.source.type == ir.INT
    if ir.present(place.declared) != ir.INT or is_listed or is_constant:
        return None
    return range_constant(frame.module, place, field)


def fitted(place: Place, flow: Flow, code: Code, frame: Frame) -> Code:
    """Bring a value within what its field can hold."""
    field, kind = place.source_field, ir.present(place.declared)
    if field is None:
        return code
    if bounds := range_of(place, field, flow, frame):
        return code.through(lambda text: f"{bounds}.fit({text})")
    if kind == ir.BOOL and flow.link and flow.link.steps:
        code = frame.certain(code)
        return code.then(f"bool({code.text})")
    if kind == ir.FLOAT and (number := field.number) and number.spelled:
        return code.through(lambda text: call("wire.nearest", text, str(number.size)))
    if kind == ir.FLOAT and field.number and field.number.size == 4:
        code = frame.certain(code)
        return code.then(f"wire.single({code.text})", nullable=True)
    if (
        (part := field.part)
        and (kind == ir.FLOAT or field.kind == "text")
        and not isinstance(flow.source, Const)
    ):
        if isinstance(kind, ir.ListOf) and field.kind == "text":
            return code.then(f"[{_fit_to_document(field, part, 'each')} or '' for each in {code.text}]")
        return code.through(lambda text: _fit_to_document(field, part, text))
    if (
        field.kind != "text"
        or field.is_key
        or not (flow.link or (field.max_bytes and not field.valid))
        or _fits_as_it_is(field, flow, frame)
    ):
        return code
    if isinstance(kind, ir.ListOf):
        code = frame.certain(code)
        return code.then(f"[{_fit_text(field, 'each', frame)} for each in {code.text}]")
    return code.through(lambda text: _fit_text(field, text, frame), nullable=code.nullable)


def _fit_to_document(field: Field, part: Part, text: str) -> str:
    room = [str(field.max_bytes)] if field.max_bytes else []
    if field.kind != "text":
        return call("documents.fit_decimal", text, *room)
    without = part.unwritable + (part.separator or "")
    return call("documents.fit_text", text, *room, without=literal(without) if without else None)


def _encoding_and_room(field: Field, frame: Frame) -> tuple[str | None, int | None]:
    """Return a text field's character set, unless the record decides it, and how many bytes it holds."""
    encoding = None if frame.spec.encoding_link else frame.spec.meta.encoding
    encoding, room = field.encoding.text if field.encoding else encoding, field.max_bytes
    if room and field.terminated and not (field.size_formula and not roots(field.size_formula.expr)):
        room -= len("\0".encode(encoding or "utf-16-le"))
    return encoding, room


def _fit_text(field: Field, text: str, frame: Frame) -> str:
    encoding, room = _encoding_and_room(field, frame)
    return call(
        "wire.fit_text", text, literal(encoding) if encoding else "encoding", *[str(room)] if room else []
    )


def _fits_as_it_is(field: Field, flow: Flow, frame: Frame) -> bool:
    """Say whether a flow writes a constant text that fitting would not change."""
    encoding, room = _encoding_and_room(field, frame)
    text = flow.source.value if isinstance(flow.source, Const) else None
    return isinstance(text, str) and encoding is not None and fit_text(text, encoding, room or None) == text
