"""This module declares and validates the options that a format's reader and writer take."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, NamedTuple

from ecgc.model import OptionError

Setting = bool | int | str

_FLAGS = {"rate_hz": "--rate", "unit": "--unit", "calibration": "--calibration"}


def how_to_give(name: str, example: object = "...") -> str:
    """Name a read option both as a command takes it and as `ecgc.read` does."""
    flag = f"{_FLAGS[name]} {example}" if name in _FLAGS else f"-i {name}={example}"
    return f"{flag.removesuffix(' ...')} (in Python, {name}={'...' if example == '...' else repr(example)})"


def _unknown_choice(name: str, choices: Sequence[object], value: object) -> OptionError:
    return OptionError(f"the option {name} takes {', '.join(map(repr, choices))}, not {value!r}")


class Option(NamedTuple):
    """A choice that the writer of a format offers."""

    name: str
    choices: tuple[Setting, ...]
    """Empty for the option that is given the name of the target."""
    default: Setting
    doc: str
    fallback: Setting | None = None
    """What `ecgc.write` tries when the caller left the choice open and the record does not fit."""
    lossy: tuple[Setting, ...] = ()
    """The choices that may lose what the others keep."""
    by_extension: tuple[tuple[str, Setting], ...] = ()
    """The defaults for targets with these extensions."""

    def check(self, value: object) -> None:
        if not self.choices and not (isinstance(value, str) and value):
            raise OptionError(f"the option {self.name} takes a name, not {value!r}")
        if self.choices and not any(type(value) is type(c) and value == c for c in self.choices):
            raise _unknown_choice(self.name, self.choices, value)


class ReadOption(NamedTuple):
    """Something that a file may not say, and a caller can."""

    name: str
    kind: Literal["str", "int", "float", "list[str]"]
    doc: str
    choices: tuple[str, ...] = ()
    required: bool = False
    instead_of: str | None = None
    """The part of a record that a file lacks if it needs the option."""

    def checked(self, value: object) -> object:
        """Return the value as its type. Text will do for any, as a command line has nothing else."""
        if self.choices and value not in self.choices:
            raise _unknown_choice(self.name, self.choices, value)
        if self.kind == "str" and isinstance(value, str):
            return value
        if self.kind == "list[str]" and isinstance(value, Iterable):
            items = [item.strip() for item in value.split(",")] if isinstance(value, str) else list(value)
            if items and all(isinstance(item, str) for item in items):
                return items
        if (
            self.kind in ("int", "float")
            and not isinstance(value, bool)
            and isinstance(value, numbers.Real | str)
        ):
            number = _number(value)
            if number and math.isfinite(number) and (self.kind == "float" or number.is_integer()):
                return number if self.kind == "float" else int(number)
        wanted = {"str": "text", "list[str]": "names", "int": "a whole number", "float": "a number"}[
            self.kind
        ]
        raise OptionError(
            f"the option {self.name} takes {wanted}{' above zero' * ('number' in wanted)}, not {value!r}"
        )


def _number(value: numbers.Real | str) -> float | None:
    try:
        return max(float(value), 0.0)
    except (ValueError, OverflowError):
        return None


def checked_for_reading(offered: Sequence[ReadOption], given: Mapping[str, object]) -> dict[str, object]:
    """An option also answers to its flag's name: `rate` is `rate_hz`."""
    by_name = {_FLAGS.get(o.name, "").lstrip("-"): o for o in offered} | {o.name: o for o in offered}
    checked = {}
    for name, value in given.items():
        if value is None:
            continue
        if not name or name not in by_name:
            known = f"its options are {', '.join(o.name for o in offered)}" if offered else "it has none"
            raise OptionError(f"reading has no option {name!r}; {known}")
        checked[by_name[name].name] = by_name[name].checked(value)
    return checked


def require_given(offered: Sequence[ReadOption], tree: object) -> None:
    if lacking := [how_to_give(o.name) for o in offered if o.required and getattr(tree, o.name) is None]:
        raise OptionError(f"the file does not describe itself; give {' and '.join(lacking)}")
