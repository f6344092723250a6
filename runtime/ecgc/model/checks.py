"""Checking that a record which a caller put together holds what its annotations say."""

from __future__ import annotations

import dataclasses
import numbers
import types
import typing
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from ecgc.model.errors import EcgError
from ecgc.model.part import Part
from ecgc.model.record import Record

Check = Callable[[Any, str], None]

_WIDER: dict[type, Any] = {int: numbers.Integral, float: numbers.Real, bool: (bool, np.bool_)}


def check_types(record: object) -> None:
    """Raise for the first field of the wrong type. Constructors do not check, so that readers stay fast."""
    _checker(Record)(record, "record")


@cache
def _checker(hint: Any) -> Check:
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
    if origin is not None:  # the samples, which a Waveform checks itself
        return lambda value, path: None
    is_instance = _expecting(
        lambda value: isinstance(value, _WIDER.get(hint, hint)), f"of type {hint.__name__}"
    )
    if not issubclass(hint, Part):
        return is_instance
    hints = typing.get_type_hints(hint)
    members = [
        (name, _checker(hints[name]))
        for name in (field.name for field in dataclasses.fields(hint) if field.compare)
    ]

    def check_part(part: Any, path: str) -> None:
        is_instance(part, path)
        for name, check in members:
            check(getattr(part, name), f"{path}.{name}")

    return check_part


def _expecting(accepts: Callable[[Any], bool], wanted: str) -> Check:
    def check(value: Any, path: str) -> None:
        if not accepts(value):
            found = (
                "other text"
                if isinstance(value, str) and wanted.startswith("one of")
                else type(value).__name__
            )
            raise EcgError(f"{path} must be {wanted}, not {found}")

    return check
