"""The options of `convert` that change the record."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import click

import ecgc
from ecgc.cli import options
from ecgc.cli.output import report

if TYPE_CHECKING:
    from ecgc.model import Record

_HERTZ = click.FloatRange(0, min_open=True)
_BAND = re.compile(r"(\d*\.?\d+)?\s*[-,:]\s*(\d*\.?\d+)?")


class Processing(NamedTuple):
    leads: list[str] | None
    twelve_leads: bool
    notch: float | None
    bandpass: tuple[float, float] | None
    resample: float | None
    measure: bool
    remeasure: bool

    def __call__(self, record: Record) -> Record:
        """Filters come before resampling, which would fold hum down. Limb leads come last, to stay exact."""
        if self.twelve_leads or self.leads:
            self._chosen(record)  # a lead that is lacking is told before the work is done
        if self.notch:
            record = ecgc.dsp.notch(record, self.notch)
        match self.bandpass:
            case (0, high_hz):
                record = ecgc.dsp.lowpass(record, high_hz)
            case (low_hz, 0):
                record = ecgc.dsp.highpass(record, low_hz, edges="mirror")
            case (low_hz, high_hz):
                record = ecgc.dsp.bandpass(record, low_hz, high_hz, edges="mirror")
        if self.resample:
            record = ecgc.dsp.resample(record, self.resample)
        return self._measured(self._chosen(record))

    def _measured(self, record: Record) -> Record:
        if self.measure and record.measurements and not self.remeasure:
            report("warning", "the input's own measurements are kept; --remeasure replaces them")
            return record
        return ecgc.with_measurements(record, replace=True) if self.measure or self.remeasure else record

    def _chosen(self, record: Record) -> Record:
        record = ecgc.dsp.twelve_leads(record) if self.twelve_leads else record
        return ecgc.dsp.select_leads(record, self.leads) if self.leads else record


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
    click.option("--notch", metavar="HZ", type=_HERTZ, help="Remove mains hum of this frequency."),
    click.option("--bandpass", metavar="LOW-HIGH", callback=_band, help="Keep this band in Hz, like 0.5-40."),
    click.option("--resample", metavar="HZ", type=_HERTZ, help="Change the sampling rate."),
    click.option("--measure", is_flag=True, help="Store our measurements, unless IN has its own."),
    click.option("--remeasure", is_flag=True, help="Store our measurements in place of any that IN has."),
)


def processing(command: Callable[..., None]) -> Any:
    """Add the options. The command gets them as one, named `process`."""

    @functools.wraps(command)
    def gathered(**given: Any) -> None:
        process = Processing(*(given.pop(name) for name in Processing._fields))
        command(process=process, **given)

    return options.decorated(_OPTIONS, gathered)
