"""The arguments and options that commands share."""

from __future__ import annotations

import re
import sys
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from ecgc.io.sources import Source

_SECONDS = {"h": 3600, "m": 60, "min": 60, "s": 1, "ms": 0.001}
_SPAN = re.compile(r"(\d+(?:\.\d*)?|\.\d+)(h|min|ms|m|s)")


def source_of(argument: str) -> Source:
    return sys.stdin.buffer.read() if argument == "-" else argument


def format_name(context: click.Context, parameter: click.Parameter, value: str | None) -> str | None:
    from ecgc.io import registry
    from ecgc.model import EcgError

    try:
        return value and registry.by_name(value).name
    except EcgError as error:
        raise click.BadParameter(str(error)) from None


def seconds(context: click.Context, parameter: click.Parameter, value: str | None) -> float | None:
    if value is None:
        return None
    text = value + "s" if value[-1:].isdigit() and not _SPAN.match(value) else value
    if not text or _SPAN.sub("", text):
        raise click.BadParameter(f"{value!r} is not a time; write it like 90, 10s or 1h30m")
    return sum(float(amount) * _SECONDS[unit] for amount, unit in _SPAN.findall(text))


def reading(command: Any) -> Any:
    """Add the options that say how to read the input."""
    offset = click.option("--offset", type=click.IntRange(0), default=0, help="Bytes to skip before the ECG.")
    format = click.option(
        "--from",
        "source_format",
        metavar="FORMAT",
        callback=format_name,
        help="The input's format, if not to be detected.",
    )
    return format(offset(command))


as_json = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
force = click.option("--force", is_flag=True, help="Replace files that exist.")
