"""This module converts the model's objects to the plain values that JSON can hold."""

from __future__ import annotations

import dataclasses
import datetime
import math
from typing import Any

import numpy as np

from ecgc.model.annotations import Annotations


def jsonable(value: Any) -> Any:
    """Return only dictionaries, lists, text, finite numbers, truth values and None."""
    if dataclasses.is_dataclass(value):
        return {field.name: jsonable(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if isinstance(value, dict):
        return {key: jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple | Annotations):
        return [jsonable(item) for item in value]
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if isinstance(value, np.generic):
        return jsonable(value.item())
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value.hex() if isinstance(value, bytes) else str(value) if isinstance(value, str) else value
