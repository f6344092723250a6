"""This module applies the optional steps of a conversion: filters, resampling, leads and measurements.

It imports nothing heavy, since the command line imports it at start-up.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from ecgc.model import Record


class Processing(NamedTuple):
    leads: Sequence[str] | None = None
    twelve_leads: bool = False
    notch_hz: float | None = None
    bandpass_hz: tuple[float, float] | None = None
    """0 for an edge that is open."""
    resample_hz: float | None = None
    measure: bool = False
    remeasure: bool = False

    def __call__(self, record: Record) -> Record:
        """Return the processed record.

        Filters come before resampling, which would fold hum down. Limb leads come last, to stay exact.
        """
        if not any(self):
            return record
        from ecgc import dsp

        self._chosen(record)  # a lead that is lacking is told before the work is done
        if self.notch_hz:
            record = dsp.notch(record, self.notch_hz)
        match self.bandpass_hz:
            case (0, high_hz):
                record = dsp.lowpass(record, high_hz)
            case (low_hz, 0):
                record = dsp.highpass(record, low_hz, edges="mirror")
            case (low_hz, high_hz):
                record = dsp.bandpass(record, low_hz, high_hz, edges="mirror")
        if self.resample_hz:
            record = dsp.resample(record, self.resample_hz)
        if self.remeasure or (self.measure and not record.measurements):
            from ecgc.analysis.storing import with_measurements

            return with_measurements(self._chosen(record), replace=True)
        return self._chosen(record)

    def remarks(self, record: Record) -> list[str]:
        is_kept = self.measure and record.measurements and not self.remeasure
        return ["the input's own measurements are kept; --remeasure replaces them"] if is_kept else []

    def _chosen(self, record: Record) -> Record:
        from ecgc import dsp

        record = dsp.twelve_leads(record) if self.twelve_leads else record
        return dsp.select_leads(record, self.leads) if self.leads else record
