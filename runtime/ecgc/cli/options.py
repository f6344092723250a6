"""The arguments and options that commands share."""

from __future__ import annotations

import functools
import re
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import click

import ecgc

if TYPE_CHECKING:
    from ecgc.io.sources import Source
    from ecgc.model import Record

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
    if clock := re.fullmatch(r"(?:(\d+):)?(\d+):(\d\d(?:\.\d*)?)", value):
        return 3600 * int(clock[1] or 0) + 60 * int(clock[2]) + float(clock[3])
    text = value + "s" if value[-1:].isdigit() and not _SPAN.match(value) else value
    if not text or _SPAN.sub("", text):
        raise click.BadParameter(f"{value!r} is not a time; write it like 90, 10s, 1h30m or 1:30:00")
    return sum(float(amount) * _SECONDS[unit] for amount, unit in _SPAN.findall(text))


class Input(NamedTuple):
    """How to read the input."""

    format: str | None
    offset: int
    options: dict[str, Any]

    def read(self, argument: str, **more: Any) -> Record:
        return ecgc.read(source_of(argument), self.format, offset=self.offset, **self.options, **more)


_READING = (
    click.option(
        "--from",
        "source_format",
        metavar="FORMAT",
        callback=format_name,
        help="The input's format, if not to be detected.",
    ),
    click.option("--offset", type=click.IntRange(0), default=0, help="Bytes to skip before the ECG."),
    click.option(
        "--rate",
        metavar="HZ",
        type=click.FloatRange(0, min_open=True),
        help="The sampling rate, for input that does not say.",
    ),
    click.option(
        "--unit", metavar="UNIT", help="What its values are in: uV, mV, a step like 2.5uV, or counts."
    ),
    click.option(
        "--calibration",
        metavar="FACTOR",
        type=click.FloatRange(0, min_open=True),
        help="The factor that makes ECGDT's values millivolts.",
    ),
    click.option(
        "-i",
        "--input-option",
        "settings_in",
        metavar="NAME=VALUE",
        multiple=True,
        help="Another read option; `ecgc formats` lists them.",
    ),
)
_NOT_OPTIONS = ("source", "format", "offset", "start_s", "duration_s", "strict")


def reading(command: Callable[..., None]) -> Any:
    """Add the options that say how to read the input. The command gets them as one, named `how`."""

    @functools.wraps(command)
    def gathered(source_format: str | None, offset: int, settings_in: tuple[str, ...], **given: Any) -> None:
        flags = {
            "rate_hz": given.pop("rate"),
            "unit": given.pop("unit"),
            "calibration": given.pop("calibration"),
        }
        options = {name: value for name, value in flags.items() if value is not None}
        for name, _, value in (setting.partition("=") for setting in settings_in):
            if not value or name.replace("-", "_") in _NOT_OPTIONS:
                raise click.UsageError(
                    f"-i takes a read option as NAME=VALUE, not {name!r}; `ecgc formats` lists them"
                )
            options[name.replace("-", "_")] = value
        command(how=Input(source_format, offset, options), **given)

    return functools.reduce(lambda inner, option: option(inner), reversed(_READING), gathered)


as_json = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
force = click.option("--force", is_flag=True, help="Replace files that exist.")
