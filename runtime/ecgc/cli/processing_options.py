"""This module defines the command-line options that filter, resample, measure or choose leads."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from ecgc.api.processing import Processing
from ecgc.cli import options
from ecgc.cli.output import report

if TYPE_CHECKING:
    from ecgc.model import Record

_HERTZ = click.FloatRange(0, min_open=True)
_BAND = re.compile(r"(\d*\.?\d+)?\s*[-,:]\s*(\d*\.?\d+)?")


def _band(
    context: click.Context, parameter: click.Parameter, value: str | None
) -> tuple[float, float] | None:
    if value is None:
        return None
    match = _BAND.fullmatch(value.strip())
    low_hz, high_hz = (float(edge or 0) for edge in match.groups()) if match else (0, 0)
    if not (low_hz or high_hz) or (match and match[2] and not high_hz):
        raise click.BadParameter(
            f"{value!r} is not a band; write it like 0.5-40, or 0.5- or 0-40 for one edge"
        )
    return low_hz, high_hz


_OPTIONS = (
    click.option(
        "--leads",
        metavar="I,II,...",
        callback=options.lead_names,
        help="Keep these leads, in this order. Limb leads are derived if absent.",
    ),
    click.option(
        "--twelve-leads", is_flag=True, help="Complete the standard twelve leads, and keep only those."
    ),
    click.option(
        "--notch", "notch_hz", metavar="HZ", type=_HERTZ, help="Remove mains hum of this frequency."
    ),
    click.option(
        "--bandpass",
        "bandpass_hz",
        metavar="LOW-HIGH",
        callback=_band,
        help="Keep this band in Hz, like 0.5-40.",
    ),
    click.option("--resample", "resample_hz", metavar="HZ", type=_HERTZ, help="Change the sampling rate."),
    click.option("--measure", is_flag=True, help="Store our measurements, unless IN has its own."),
    click.option("--remeasure", is_flag=True, help="Store our measurements in place of any that IN has."),
)


def processed(process: Processing, record: Record) -> Record:
    for remark in process.remarks(record):
        report("warning", remark)
    return process(record)


def processing(command: Callable[..., None]) -> Any:
    """Add the options. The command gets them as one, named `process`."""

    @functools.wraps(command)
    def gathered(**given: Any) -> None:
        process = Processing(*(given.pop(name) for name in Processing._fields))
        command(process=process, **given)

    return options.decorated(_OPTIONS, gathered)
