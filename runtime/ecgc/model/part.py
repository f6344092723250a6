"""The base of the model's value classes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import MISSING, Field, replace
from typing import Any, ClassVar, Self


class Part:
    """An immutable value that shows only what it holds, and is false when it holds nothing."""

    __slots__ = ()
    __dataclass_fields__: ClassVar[dict[str, Field[Any]]]

    def replace(self, **changes: Any) -> Self:
        """Return a copy with these fields changed."""
        return replace(self, **changes)

    def _given(self) -> Iterator[tuple[str, Any]]:
        for name, declared in self.__dataclass_fields__.items():
            value = getattr(self, name)
            if declared.default is MISSING or value != declared.default:
                yield name, value

    def _freeze(self, *names: str) -> None:
        """Turn the lists that callers pass into tuples."""
        for name in names:
            value = getattr(self, name)
            if type(value) is not tuple:
                object.__setattr__(self, name, (value,) if isinstance(value, str) else tuple(value))

    def __bool__(self) -> bool:
        return next(self._given(), None) is not None

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in self._given())})"
