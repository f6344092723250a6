"""This module limits the memory and work that reading a file may take."""

from __future__ import annotations

import dataclasses
import os

from ecgc.model.errors import LimitError, OptionError

_VARIABLE = "ECGC_LIMITS"
# A standalone package has its own limits, under its own name.
_PACKAGE = __name__.removesuffix(".model.limits")
# Any ratio is allowed below this: a flat signal packs a thousandfold.
_FREE_BYTES = 1 << 26
# Deeper than this, Python's own stack would give out first.
_MAX_NESTING = 200


@dataclasses.dataclass(slots=True)
class Limits:
    """The limits on reading, for the whole process. Assign to one on `ecgc.limits` to change it.

    Attributes:
        document_bytes: The bytes of a file that is parsed in memory: XML, JSON, DICOM, MFER or text.
        nesting: How many levels deep DICOM's sequences and JSON's values nest.
        leads: The channels of one recording.
        expansion: How many times its stored size compressed data may take, beyond the first 64 MiB.
        decoded_bytes: The bytes that compressed data may take in all.
        span_samples: The samples of one lead, gaps included: by default a hundred days at 1000 Hz.

    Example:
        >>> ecgc.limits.leads *= 2
        >>> ecgc.limits.leads
        20000
    """

    document_bytes: int = 1 << 32
    nesting: int = 32
    leads: int = 10_000
    expansion: int = 100
    decoded_bytes: int = 1 << 29
    span_samples: int = 1 << 33

    def __setattr__(self, name: str, value: object) -> None:
        if name not in self.__slots__:
            known = ", ".join(field.name for field in dataclasses.fields(self))
            raise OptionError(f"there is no limit {name!r}; the limits are {known}")
        if type(value) is not int or value < 1 or (name == "nesting" and value > _MAX_NESTING):
            reach = f"from 1 to {_MAX_NESTING}" if name == "nesting" else "above zero"
            raise OptionError(f"the limit {name} takes a whole number {reach}, not {value!r}")
        object.__setattr__(self, name, value)


limits = Limits()


def apply_setting(setting: str) -> None:
    """Set a limit from text like `leads=20000`."""
    name, _, value = (part.strip() for part in setting.partition("="))
    setattr(limits, name.replace("-", "_"), int(value) if value.isdecimal() and len(value) < 30 else value)


def exceeded(name: str, what: str, *, offset: int | None = None) -> LimitError:
    return LimitError(
        f"{what}, which is past the limit {name}={getattr(limits, name)}; "
        f"raise it with --limit {name}=... (in Python, {_PACKAGE}.limits.{name})",
        offset=offset,
    )


def check_document(size: int) -> None:
    if size > limits.document_bytes:
        raise exceeded("document_bytes", f"has {size} bytes")


def check_leads(count: int) -> None:
    if count > limits.leads:
        raise exceeded("leads", f"has {count} leads")


def max_decoded_bytes(stored_bytes: int) -> int:
    return min(max(limits.expansion * stored_bytes, _FREE_BYTES), limits.decoded_bytes)


def check_expansion(stored_bytes: int, decoded_bytes: int) -> None:
    if decoded_bytes > max_decoded_bytes(stored_bytes):
        name = "decoded_bytes" if decoded_bytes > limits.decoded_bytes else "expansion"
        raise exceeded(name, f"{stored_bytes} bytes would expand to {decoded_bytes} or more")


def check_span(samples: int) -> None:
    """A gap takes no room in a file, so a file could claim any."""
    if samples > limits.span_samples:
        raise exceeded("span_samples", f"would span {samples} samples with its gaps")


for _setting in filter(str.strip, os.environ.get(_VARIABLE, "").split(",")):
    try:
        apply_setting(_setting)
    except OptionError as _error:
        raise OptionError(f"{_VARIABLE}: {_error}") from None
