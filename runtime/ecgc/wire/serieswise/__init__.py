"""This package holds what generated code calls for a format that stores its waveforms in series.

A series has its own start, its own marks and measurements, and perhaps series that are derived from it. The
Record has flat lists instead, whose items name their waveform by its number. `groups_of` and `completed` lead
from the series to the Record, and `series_of` leads back.
"""

from ecgc.wire.serieswise.parts import Group, Mark, Quantity, Series
from ecgc.wire.serieswise.reading import completed, groups_of
from ecgc.wire.serieswise.writing import series_of

__all__ = ["Group", "Mark", "Quantity", "Series", "completed", "groups_of", "series_of"]
