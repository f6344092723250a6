"""This module finds a record's own measurements in a format that lists them by waveform."""

from __future__ import annotations

from ecgc.model import Record


def with_own_measurements(record: Record) -> Record:
    """Fill the gaps in `measurements` with what `other_measurements` has about the rhythm or median."""
    first_other = 1 + (record.median is not None)
    own = [measured for measured in record.other_measurements if measured.waveform < first_other]
    if not own:
        return record
    stated = vars(record.measurements)
    gaps = {
        name: value
        for measured in reversed(own)
        for name, value in vars(measured).items()
        if value is not None and value != () and stated.get(name, 0) in (None, ())
    }
    return record.replace(
        measurements=record.measurements.replace(**gaps) if gaps else record.measurements,
        other_measurements=[each for each in record.other_measurements if each.waveform >= first_other],
    )
