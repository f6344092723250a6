"""This package reads, writes, converts and analyses electrocardiograms.

Names load on first use, so importing one generated format module stays cheap. The examples in the docstrings
assume `import ecgc`.
"""

from typing import TYPE_CHECKING

from ecgc import _forwards
from ecgc._lazy import loader

if TYPE_CHECKING:
    from ecgc import datasets, dsp
    from ecgc.analysis.averaging import TypicalBeat, average_beat, median_beat
    from ecgc.analysis.beat_stream import BeatStream
    from ecgc.analysis.beats import Beats, detect_beats
    from ecgc.analysis.delineation import delineate
    from ecgc.analysis.intervals import Intervals
    from ecgc.analysis.labelling import Labels, label
    from ecgc.analysis.measurement import measure
    from ecgc.analysis.rr import rr_intervals
    from ecgc.analysis.rr_text import read_rr
    from ecgc.analysis.screening import Screening, screen
    from ecgc.analysis.storing import with_measurements
    from ecgc.analysis.tokens import Tokens
    from ecgc.analysis.variability import Hrv, hrv
    from ecgc.analysis.waves import Waves
    from ecgc.api.extending import register
    from ecgc.api.writing import write
    from ecgc.batch.run import BatchSummary, run_batch
    from ecgc.dsp.preview import preview
    from ecgc.io.reading import detect, read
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
    from ecgc.privacy.anonymizing import anonymize
    from ecgc.render.paper import plot

__version__ = "0.1.0"

__all__ = [
    "Acquisition",
    "Annotation",
    "BatchSummary",
    "BeatStream",
    "Beats",
    "Channel",
    "EcgError",
    "Hrv",
    "Intervals",
    "Labels",
    "Lead",
    "Measurements",
    "Patient",
    "Record",
    "Screening",
    "Statement",
    "Tokens",
    "TypicalBeat",
    "Waveform",
    "Waves",
    "anonymize",
    "average_beat",
    "datasets",
    "delineate",
    "detect",
    "detect_beats",
    "dsp",
    "hrv",
    "label",
    "limits",
    "measure",
    "median_beat",
    "plot",
    "preview",
    "read",
    "read_rr",
    "register",
    "rr_intervals",
    "run_batch",
    "screen",
    "with_measurements",
    "write",
]

_HOMES = {
    "analysis.averaging": "TypicalBeat average_beat median_beat",
    "analysis.beat_stream": "BeatStream",
    "analysis.beats": "Beats detect_beats",
    "analysis.delineation": "delineate",
    "analysis.intervals": "Intervals",
    "analysis.labelling": "Labels label",
    "analysis.measurement": "measure",
    "analysis.rr": "rr_intervals",
    "analysis.rr_text": "read_rr",
    "analysis.screening": "Screening screen",
    "analysis.storing": "with_measurements",
    "analysis.tokens": "Tokens",
    "analysis.variability": "Hrv hrv",
    "analysis.waves": "Waves",
    "batch.run": "BatchSummary run_batch",
    "dsp.preview": "preview",
    "api.extending": "register",
    "privacy.anonymizing": "anonymize",
    "io.reading": "detect read",
    "model": "Acquisition Annotation Channel EcgError Lead Measurements Patient Record Statement Waveform",
    "model.limits": "limits",
    "render.paper": "plot",
    "api.writing": "write",
}

_forwards.install()

if not TYPE_CHECKING:
    __getattr__ = loader(__name__, _HOMES, ("datasets", "dsp"))

    def __dir__() -> list[str]:
        return sorted([*__all__, "__version__"])
