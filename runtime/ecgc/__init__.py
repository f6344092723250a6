"""Read, write and convert electrocardiograms.

Names load on first use, so importing one generated format module stays cheap.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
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
    "Channel",
    "EcgError",
    "Lead",
    "Measurements",
    "Patient",
    "Record",
    "Statement",
    "Waveform",
    "detect",
    "limits",
    "preview",
    "read",
    "register",
    "write",
]

_HOMES = {
    "detect": "ecgc.io.reading",
    "limits": "ecgc.model.limits",
    "preview": "ecgc.dsp.preview",
    "read": "ecgc.io.reading",
    "register": "ecgc.extending",
    "write": "ecgc.io.writing",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'ecgc' has no attribute {name!r}")
        home = _HOMES.get(name, "ecgc.model")
        globals()[name] = value = getattr(import_module(home), name)
        return value

    def __dir__() -> list[str]:
        return sorted([*__all__, "__version__"])
