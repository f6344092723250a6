"""This module defines the base class of the model's immutable values."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import MISSING, Field, FrozenInstanceError
from operator import attrgetter
from typing import Any, ClassVar, Self, TypeVar, dataclass_transform

P = TypeVar("P", bound="Part")

_MANY_FIELDS = 20


@dataclass_transform(frozen_default=True, field_specifiers=(dataclasses.field,))
class Part:
    """An immutable dataclass that shows only what it holds, and is false when it holds nothing.

    `dataclass(frozen=True)` takes four times as long to define and three times as long to construct, which
    shows in the start-up time and in a Holter's annotations. So the methods are shared, but for `__init__`.
    """

    __dataclass_fields__: ClassVar[dict[str, Field[Any]]]
    _compared: ClassVar[Callable[[Any], object]]

    def __init_subclass__(cls, *, kw_only: bool = False) -> None:
        dataclasses.dataclass(cls, init=False, repr=False, eq=False, kw_only=kw_only)
        fields = dataclasses.fields(cls)
        cls._compared = attrgetter(*(field.name for field in fields if field.compare))
        cls.__init__ = _LateInitialiser(cls)  # type: ignore[assignment, method-assign]

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some fields changed.

        Args:
            changes: The new values, by the names of their fields.

        Example:
            >>> ecgc.datasets.simulate().patient.replace(id="S-0042").id
            'S-0042'
        """
        return type(self)(**{**self.__dict__, **changes})

    def _given(self) -> Iterator[tuple[str, Any]]:
        for name, declared in self.__dataclass_fields__.items():
            value = getattr(self, name)
            if declared.default is MISSING or value != declared.default:
                yield name, value

    def _freeze(self, *names: str) -> None:
        """Turn the lists that callers pass into tuples."""
        for name in names:
            value = self.__dict__[name]
            if type(value) is not tuple:
                self.__dict__[name] = (value,) if isinstance(value, str) else tuple(value)

    def __setattr__(self, name: str, value: object) -> None:
        raise FrozenInstanceError(f"a {type(self).__name__} is immutable; use .replace({name}=...)")

    def __delattr__(self, name: str) -> None:
        raise FrozenInstanceError(f"a {type(self).__name__} is immutable; use .replace({name}=None)")

    def __eq__(self, other: object) -> bool:
        cls = type(self)
        return cls._compared(self) == cls._compared(other) if type(other) is cls else NotImplemented

    def __hash__(self) -> int:
        return hash(type(self)._compared(self))

    def __bool__(self) -> bool:
        return next(self._given(), None) is not None

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in self._given())})"


class _LateInitialiser:
    """This compiles a class's `__init__` when it is first looked up, as a program uses few of the classes."""

    def __init__(self, cls: type[Part]) -> None:
        self._cls = cls

    def __get__(self, instance: object, owner: type | None = None) -> Any:
        function = _initialiser(self._cls, dataclasses.fields(self._cls))
        self._cls.__init__ = function  # type: ignore[method-assign]
        return function.__get__(instance, owner)


def _initialiser(cls: type, fields: tuple[Field[Any], ...]) -> Any:
    """Make an `__init__` with the class's own signature, as dataclasses do, that sets all fields at once."""
    positional = [field.name for field in fields if not field.kw_only]
    keywords = [field.name for field in fields if field.kw_only]
    source = (
        f"def __init__({', '.join(['self', *positional, *['*'] * bool(keywords), *keywords])}):\n"
        f"    store(self, '__dict__', {{{', '.join(f'{field.name!r}: {field.name}' for field in fields)}}})\n"
        f"    {'self.__post_init__()' if hasattr(cls, '__post_init__') else ''}"
    )
    namespace: dict[str, Any] = {"store": object.__setattr__}
    exec(source, namespace)
    function = namespace["__init__"]
    defaults = {field.name: field.default for field in fields if field.default is not MISSING}
    function.__defaults__ = tuple(defaults[name] for name in positional if name in defaults)
    function.__kwdefaults__ = {name: defaults[name] for name in keywords if name in defaults}
    function.__qualname__ = f"{cls.__name__}.__init__"
    return function if positional or len(keywords) < _MANY_FIELDS else _from_defaults(cls, function)


def _from_defaults(cls: type, by_signature: Callable[..., None]) -> Callable[..., None]:
    """Make an `__init__` that copies the defaults, as Python is slow to match so many keywords."""
    blank = {field.name: field.default for field in dataclasses.fields(cls)}
    required = {name for name, default in blank.items() if default is MISSING}
    finish = getattr(cls, "__post_init__", None)

    @functools.wraps(by_signature)
    def initialise(self: Part, /, *unnamed: object, **given: object) -> None:
        state = blank | given
        if unnamed or len(state) > len(blank) or not given.keys() >= required:
            by_signature(self, *unnamed, **given)  # it raises Python's own error
        object.__setattr__(self, "__dict__", state)
        if finish:
            finish(self)

    return initialise


def merged(parts: tuple[P, ...], key: str) -> tuple[P, ...]:
    """Join the parts that have the same `key` and fill different fields. Those that disagree stay apart."""
    if len(set(map(attrgetter(key), parts))) == len(parts):
        return parts
    joined: list[tuple[P, dict[str, Any]]] = []
    latest: dict[object, dict[str, Any]] = {}
    for part in parts:
        declared = part.__dataclass_fields__
        own = {n: v for n, v in vars(part).items() if v is not None and v != declared[n].default}
        earlier = latest.get(name := getattr(part, key), {})
        shared = own.keys() & earlier.keys()
        lists = (
            {n: earlier[n] + own[n] for n in shared if isinstance(own[n], tuple)} if shared != {key} else {}
        )
        if shared == {key, *lists} and len(own) > 1:
            earlier |= own
            earlier |= lists
        else:
            latest[name] = own
            joined.append((part, own))
    return tuple(first.replace(**values) for first, values in joined)


def from_columns(cls: type[P], **columns: Sequence[Any]) -> tuple[P, ...]:
    """Make one for each row of these columns, in a third of the time that calling the class takes.

    That leaves out `__post_init__`.
    """
    made = tuple(map(object.__new__, [cls] * min(map(len, columns.values()))))
    # Fields that are not set fall back on the class's defaults.
    states = list(map(vars, made))
    for name, column in columns.items():
        if not hasattr(cls, name) or column.count(getattr(cls, name)) < len(column):
            for state, value in zip(states, column, strict=True):
                state[name] = value
    return made
