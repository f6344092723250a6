"""This module converts the model's classes and the codecs' type annotations to types of the IR."""

from __future__ import annotations

import dataclasses
import datetime
import types
import typing
from collections import abc
from typing import Any

import numpy as np

from ecgc import model, wire
from ecgc.wire import serieswise
from ecgc_compiler.ir import types as ir
from ecgc_compiler.semantics.codec_names import codec_alias, codec_paths

_SCALARS: dict[object, ir.Type] = {
    int: ir.INT,
    float: ir.FLOAT,
    bool: ir.BOOL,
    str: ir.TEXT,
    bytes: ir.BYTES,
    wire.Blob: ir.DATA,
    datetime.date: ir.DATE,
    datetime.time: ir.TIME,
    type(None): ir.NONE,
}
_IMPORTED_PACKAGES = ("serieswise", "subfields")
"""Generated code imports these parts of `wire` by their own names."""
_objects: dict[type, ir.Object] = {}

LEAD = ir.Object("Lead", "model.Lead")
"""Text that the model wants wrapped."""


def from_annotation(hint: Any) -> ir.Type:
    if hint is model.Annotations:
        hint = tuple[model.Annotation, ...]
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin in (types.UnionType, typing.Union):
        (inner,) = (argument for argument in arguments if argument is not type(None))
        return ir.maybe(from_annotation(inner))
    if origin is typing.Literal:
        return ir.Scalar("str", arguments)
    if origin in (list, tuple, abc.Sequence):
        return ir.ListOf(from_annotation(arguments[0]), frozen=origin is tuple)
    if origin is np.ndarray or getattr(origin, "__name__", "") == "NDArray":
        return ir.ARRAY
    if hint in _SCALARS:
        return _SCALARS[hint]
    return LEAD if issubclass(hint, str) else _object(hint)


def _python_name(cls: type) -> str:
    for name, path in codec_paths().items():
        if cls.__module__ == path:
            return f"{codec_alias(name)}.{cls.__name__}"
    if not cls.__module__.startswith("ecgc."):
        raise TypeError(f"generated code cannot name {cls}")
    _, package, inner, *_ = cls.__module__.split(".")
    return f"{inner if inner in _IMPORTED_PACKAGES else package}.{cls.__name__}"


def _object(cls: Any) -> ir.Object:
    if cls not in _objects:
        hints, fields = typing.get_type_hints(cls), dataclasses.fields(cls)
        found = _objects[cls] = ir.Object(cls.__name__, _python_name(cls))
        for field in fields:
            if field.compare:
                found.attributes[field.name] = ir.Attribute(
                    field.name, from_annotation(hints[field.name]), _default(field)
                )
        has_properties = issubclass(cls, wire.Signal | serieswise.Mark)
        for name, member in (pair for base in cls.__mro__ for pair in vars(base).items()):
            if isinstance(member, property) and has_properties:
                kind = from_annotation(typing.get_type_hints(member.fget)["return"])
                found.attributes[name] = ir.Attribute(name, kind, settable=False)
    return _objects[cls]


def _default(field: dataclasses.Field[Any]) -> str | None:
    value = field.default if field.default_factory is dataclasses.MISSING else field.default_factory()
    if value is dataclasses.MISSING:
        return None
    if value is wire.NO_SAMPLES:
        return "wire.NO_SAMPLES"
    return f"{_python_name(type(value))}()" if dataclasses.is_dataclass(value) else repr(value)
