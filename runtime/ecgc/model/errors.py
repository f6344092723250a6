"""This module defines ecgc's exceptions, the warnings of reading (Flaw) and the losses of writing (Loss)."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Self

_MAX_QUOTED, _MAX_NAME, _MAX_PATH = 40, 255, 1024


def _located(reason: str, format: str | None, path: str | None, offset: int | None, line: int | None) -> str:
    at = f"at line {line}" if line else None if offset is None else f"at byte {offset} (0x{offset:x})"
    place = " ".join(part for part in (path, at) if part)
    return ": ".join(part for part in (format, place, reason) if part)


class EcgError(Exception):
    """The base class of every error that ecgc raises. Each argument is also an attribute.

    Args:
        reason: What went wrong.
        format: The name of the format, for an error about a file.
        path: The path of the field within that file, such as `header.num_leads`.
        offset: The place in a binary file, in bytes from its start.
        line: The place in a text file, in lines from 1.

    Example:
        >>> try:
        ...     ecgc.read(b"too short", "scp")
        ... except ecgc.EcgError as error:
        ...     print(error.format)
        scp
    """

    def __init__(
        self,
        reason: str,
        *,
        format: str | None = None,
        path: str | None = None,
        offset: int | None = None,
        line: int | None = None,
    ) -> None:
        super().__init__(reason)
        self.reason = reason
        self.format = format
        self.path = path
        self.offset = offset
        self.line = line

    def __str__(self) -> str:
        return _located(self.reason, self.format, self.path, self.offset, self.line)


class ReadError(EcgError):
    """A file is damaged, or is not of the format that it was read as."""


class UnsupportedError(ReadError):
    """A file is of a dialect that the spec recognises and refuses."""


class LimitError(EcgError):
    """A file asks for more than `ecgc.limits` allows. Unlike damage, this is never passed over."""


class WriteError(EcgError):
    """A record or tree cannot be stored in the target format."""


class TooLongError(WriteError):
    """A length or count is more than the format can store, so a shorter recording may fit."""


class RateError(WriteError):
    """The format cannot state a waveform's rate, so it may fit once it is resampled."""

    rate_hz = nearest_hz = 0.0


class OptionError(EcgError):
    """An option is unknown, has a bad value, or cannot be honoured for this record."""


def needs_package(feature: str, error: Exception) -> str | None:
    """Return a message that names the package, if the error is that a whole package is not installed."""
    if not isinstance(error, ModuleNotFoundError) or not error.name or "." in error.name:
        return None
    package = "PyYAML" if error.name == "yaml" else error.name
    return f"{feature} needs the package {package}, which is not installed"


def quoted(value: object) -> str:
    """Return a value as a message shows it: only the start of a long one, as it may be from a file."""
    shown = repr(value[:_MAX_QUOTED] if isinstance(value, str | bytes) else value)
    if isinstance(value, str | bytes):
        return shown + "..." * (len(value) > _MAX_QUOTED)
    return shown if len(shown) <= 2 * _MAX_QUOTED else f"{shown[:_MAX_QUOTED]}..."


def cannot_read(path: str, error: Exception) -> EcgError:
    """Return the error for a path that cannot be read. One that seems to be a file's text is not repeated.

    Raise it `from None`, since the system's own error holds the path too.
    """
    is_too_long = len(path) > _MAX_PATH or any(
        len(name) > _MAX_NAME for name in path.replace("\\", "/").split("/")
    )
    if is_too_long or "\n" in path or "\r" in path or path.lstrip("\ufeff \t").startswith(("<", '{"', "[{")):
        return EcgError(
            f"a str is taken for a path, but this one of {len(path)} characters seems to be a file's text; "
            "pass that as bytes, with text.encode()"
        )
    return EcgError(f"cannot read {path}: {getattr(error, 'strerror', None) or error}")


def message_of(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "there is not enough memory"
    if isinstance(error, EcgError | OSError):
        return str(error)
    return needs_package("this feature", error) or f"a fault in ecgc itself: {type(error).__name__}: {error}"


class Flaw(str):
    """A departure from the format that reading survived. It is its own message."""

    reason: str
    format: str | None  # type: ignore[assignment]  # nobody calls str.format on a message
    path: str | None
    offset: int | None
    line: int | None
    quirk: str | None
    """The name that the spec gives this deviation, if it is a known one."""

    def __new__(
        cls,
        reason: str,
        format: str | None = None,
        path: str | None = None,
        offset: int | None = None,
        quirk: str | None = None,
        line: int | None = None,
    ) -> Self:
        self = super().__new__(
            cls, _located(f"{reason} [{quirk}]" if quirk else reason, format, path, offset, line)
        )
        self.reason, self.format, self.path, self.offset, self.quirk = reason, format, path, offset, quirk
        self.line = line
        return self

    def __reduce__(self) -> tuple[type[Flaw], tuple[object, ...]]:
        return Flaw, (self.reason, self.format, self.path, self.offset, self.quirk, self.line)


class Loss(str):
    """A part of a record that a written file lacks or holds changed. It is its own message.

    The message never quotes text or a patient's details, so it is safe to log.
    """

    path: str
    reason: str
    details: tuple[str, ...]
    """A loss that sums up many parts has a line here for each of them."""

    def __new__(cls, path: str, reason: str, details: Iterable[str] = ()) -> Self:
        self = super().__new__(cls, f"{path}: {reason}")
        self.path, self.reason, self.details = path, reason, tuple(details)
        return self

    def __reduce__(self) -> tuple[type[Loss], tuple[object, ...]]:
        return Loss, (self.path, self.reason, self.details)
