"""Read, write, convert and analyse electrocardiograms.

Names load on first use, so importing one generated format module stays cheap.
"""

from typing import TYPE_CHECKING

from ecgc import dsp
from ecgc._lazy import loader

if TYPE_CHECKING:
    from ecgc.analysis.averaging import TypicalBeat, average_beat, median_beat
    from ecgc.analysis.beat_stream import BeatStream
    from ecgc.analysis.beats import Beats, detect_beats
    from ecgc.analysis.intervals import Intervals
    from ecgc.analysis.rr import rr_intervals
    from ecgc.analysis.rr_text import read_rr
    from ecgc.analysis.variability import Hrv, hrv
    from ecgc.dsp.preview import preview
    from ecgc.extending import register
    from ecgc.io.reading import detect, read
    from ecgc.io.writing import write
    from ecgc.model import (
        Acquisition,
        Annotation,
        Channel,
        EcgError,
        Lead,
        Measurements,
        Patient,
        Record,
        Statement,
        Waveform,
    )
    from ecgc.model.limits import limits

__version__ = "0.1.0"

__all__ = [
    "Acquisition",
    "Annotation",
    "BeatStream",
    "Beats",
    "Channel",
    "EcgError",
    "Hrv",
    "Intervals",
    "Lead",
    "Measurements",
    "Patient",
    "Record",
    "Statement",
    "TypicalBeat",
    "Waveform",
    "average_beat",
    "detect",
    "detect_beats",
    "dsp",
    "hrv",
    "limits",
    "median_beat",
    "preview",
    "read",
    "read_rr",
    "register",
    "rr_intervals",
    "write",
]

_HOMES = {
    "analysis.averaging": "TypicalBeat average_beat median_beat",
    "analysis.beat_stream": "BeatStream",
    "analysis.beats": "Beats detect_beats",
    "analysis.intervals": "Intervals",
    "analysis.rr": "rr_intervals",
    "analysis.rr_text": "read_rr",
    "analysis.variability": "Hrv hrv",
    "dsp.preview": "preview",
    "extending": "register",
    "io.reading": "detect read",
    "io.writing": "write",
    "model": "Acquisition Annotation Channel EcgError Lead Measurements Patient Record Statement Waveform",
    "model.limits": "limits",
}

if not TYPE_CHECKING:
    __getattr__ = loader(__name__, _HOMES)

    def __dir__() -> list[str]:
        return sorted([*__all__, "__version__"])
