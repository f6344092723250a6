"""This module checks that the fields of a record which a caller built have their declared types."""

from __future__ import annotations

import dataclasses
import numbers
import types
import typing
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from ecgc.model.annotations import Annotations
from ecgc.model.errors import EcgError
from ecgc.model.notes import Annotation
from ecgc.model.part import Part
from ecgc.model.record import Record

Check = Callable[[Any, str], None]

_WIDER: dict[type, Any] = {int: numbers.Integral, float: numbers.Real, bool: (bool, np.bool_)}


def check_types(record: object) -> None:
    """Raise for the first field of the wrong type. Constructors do not check, so that readers stay fast."""
    _checker(Record)(record, "record")


@cache
def _checker(hint: Any) -> Check:
    if hint is Annotations:  # those that a reader left in columns need no check
        made = _checker(tuple[Annotation, ...])
        return lambda marks, path: None if marks._columns else made(marks, path)
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin in (types.UnionType, typing.Union):
        inner = _checker(arguments[0])
        return lambda value, path: None if value is None else inner(value, path)
    if origin is typing.Literal:
        return _expecting(
            lambda value: isinstance(value, str) and value in arguments, f"one of {', '.join(arguments)}"
        )
    if origin is tuple:
        item = _checker(arguments[0])

        def check_items(values: Any, path: str) -> None:
            for value in values:
                item(value, f"{path}[]")

        return check_items
    is_instance = _expecting(
        lambda value: type(value) is hint or isinstance(value, _WIDER.get(hint, hint)),
        f"of type {hint.__name__}",
    )
    if not issubclass(hint, Part):
        return is_instance
    hints = typing.get_type_hints(hint)
    # A waveform checks its samples itself, and looking at them would read a long recording.
    names = [field.name for field in dataclasses.fields(hint) if field.compare and field.name != "digital"]
    members = [
        (name, _checker(hints[name]), types.NoneType in typing.get_args(hints[name])) for name in names
    ]

    def check_part(part: Any, path: str) -> None:
        is_instance(part, path)
        for name, check, is_optional in members:
            if (value := getattr(part, name)) is not None or not is_optional:
                check(value, f"{path}.{name}")

    return check_part


def _expecting(accepts: Callable[[Any], bool], wanted: str) -> Check:
    def check(value: Any, path: str) -> None:
        if not accepts(value):
            found = (
                "other text"
                if isinstance(value, str) and wanted.startswith("one of")
                else type(value).__name__
            )
            if wanted == f"of type {found}":  # ecgc and each standalone package have classes of their own
                raise EcgError(f"{path} must be this package's {found}, not that of {type(value).__module__}")
            raise EcgError(f"{path} must be {wanted}, not {found}")

    return check
