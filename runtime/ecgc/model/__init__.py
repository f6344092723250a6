"""This package defines the Record, which every format reads into and writes from, and its parts."""

from ecgc.model.acquisition import Acquisition, Device, Filters, Site, Staff
from ecgc.model.annotations import Annotations
from ecgc.model.errors import (
    EcgError,
    Flaw,
    LimitError,
    Loss,
    OptionError,
    ReadError,
    UnsupportedError,
    WriteError,
)
from ecgc.model.leads import Lead
from ecgc.model.measurements import (
    BeatMeasurements,
    LeadMeasurements,
    Measurements,
    PacemakerSpike,
    WaveformMeasurements,
)
from ecgc.model.notes import Annotation, Report, Statement, VendorBlock
from ecgc.model.patient import CodedHistory, Drug, Patient
from ecgc.model.record import Record
from ecgc.model.study import Study, Trial
from ecgc.model.uninterpreted import Uninterpreted, UninterpretedValue
from ecgc.model.waveform import Channel, QrsZone, Waveform

__all__ = [
    "Acquisition",
    "Annotation",
    "Annotations",
    "BeatMeasurements",
    "Channel",
    "CodedHistory",
    "Device",
    "Drug",
    "EcgError",
    "Filters",
    "Flaw",
    "Lead",
    "LeadMeasurements",
    "LimitError",
    "Loss",
    "Measurements",
    "OptionError",
    "PacemakerSpike",
    "Patient",
    "QrsZone",
    "ReadError",
    "Record",
    "Report",
    "Site",
    "Staff",
    "Statement",
    "Study",
    "Trial",
    "Uninterpreted",
    "UninterpretedValue",
    "UnsupportedError",
    "VendorBlock",
    "Waveform",
    "WaveformMeasurements",
    "WriteError",
]
