"""These classes say when, where, how and by whom a recording was made."""

from __future__ import annotations

import datetime
from dataclasses import field
from typing import Literal

from ecgc.model.part import Part

Placement = Literal[
    "standard", "mason_likar", "mason_likar_chest_pad", "one_pad", "derived_from_xyz", "non_standard"
]
XyzPlacement = Literal[
    "frank", "mcfee_parungao", "cube", "bipolar_uncorrected", "pseudo_orthogonal", "derived_from_12_leads"
]


class Device(Part, kw_only=True):
    """A machine that recorded or analysed the ECG.

    Attributes:
        manufacturer, model, serial_number: The maker of the machine, its model, and its serial number.
        software_version, analysis_version: The versions of its system software and of its analysis program.
        kind: Whether it is a `cart` that records, or a `host` system.
        mains_hz: The frequency of the mains where it stands.
        institution_number, department_number, device_number: The numbers by which an ECG management system
            knows its institution, its department and the machine itself.
    """

    manufacturer: str | None = None
    model: str | None = None
    serial_number: str | None = None
    software_version: str | None = None
    analysis_version: str | None = None
    kind: Literal["cart", "host"] | None = None
    mains_hz: float | None = None
    institution_number: int | None = None
    department_number: int | None = None
    device_number: int | None = None


class Site(Part, kw_only=True):
    """A place of care.

    Attributes:
        institution, department, room: The names of the hospital or practice, the department and the room.
    """

    institution: str | None = None
    department: str | None = None
    room: str | None = None


class Staff(Part, kw_only=True):
    """The people who ordered, took and read the ECG.

    Attributes:
        referring_physician: The name of the physician who ordered the ECG.
        confirming_physician: The name of the physician who confirmed the interpretation.
        technician: The name of the person who recorded it.
    """

    referring_physician: str | None = None
    confirming_physician: str | None = None
    technician: str | None = None


class Filters(Part, kw_only=True):
    """The filters that the device applied.

    Attributes:
        highpass_hz, lowpass_hz: The cut-off frequencies of the high-pass and the low-pass filter.
        notch_hz: The frequency of the mains filter.
        artefact, baseline: Whether a filter against muscle artefacts was on, and one against baseline wander.
    """

    highpass_hz: float | None = None
    lowpass_hz: float | None = None
    notch_hz: float | None = None
    artefact: bool | None = None
    baseline: bool | None = None


class Acquisition(Part, kw_only=True):
    """The circumstances of a recording. Whatever is not known is None or empty.

    Attributes:
        date, time: The local date and time at which the recording began.
        utc_offset_min: The minutes by which local time is ahead of UTC.
        time_zone: The name of the time zone.
        device: The machine that recorded the ECG.
        site: The place where it was recorded.
        analysing_device: The machine that analysed the ECG.
        analysing_site: The place where it was analysed.
        staff: The people who ordered, took and read it.
        filters: The filters that were applied, with their frequencies in hertz.
        electrode_placement, xyz_placement: The electrode systems of the twelve leads and of X, Y and Z.
        sequence_number: The device's number for this recording.
        urgency: 0 is routine, and 1 to 10 is a rising emergency.
        comments: Lines of free text.
        file_date: When the source file was made.
        owner, copyright: Whose data it is, and their notice.
        deidentification: The method, if the record is said to be de-identified. A format that cannot say
            so has lost nothing.

    Example:
        >>> acquisition = ecgc.datasets.simulate().acquisition
        >>> str(acquisition.started_at), acquisition.device.model
        ('2025-01-01 09:30:00', 'SIM')
    """

    date: datetime.date | None = None
    time: datetime.time | None = None
    utc_offset_min: int | None = None
    time_zone: str | None = None
    device: Device = Device()
    site: Site = Site()
    analysing_device: Device = Device()
    analysing_site: Site = Site()
    staff: Staff = Staff()
    filters: Filters = Filters()
    electrode_placement: Placement | None = None
    xyz_placement: XyzPlacement | None = None
    sequence_number: str | None = None
    urgency: int | None = None
    comments: tuple[str, ...] = ()
    file_date: datetime.date | None = None
    owner: str | None = None
    copyright: str | None = None
    deidentification: str | None = field(default=None, metadata={"provenance": True})

    def __post_init__(self) -> None:
        self._freeze("comments")

    @property
    def started_at(self) -> datetime.datetime | None:
        """Date and time together, if both are known; aware of its zone if the offset is known."""
        if self.date is None or self.time is None:
            return None
        offset = self.utc_offset_min
        known = offset is not None and abs(offset) < 24 * 60
        zone = datetime.timezone(datetime.timedelta(minutes=offset or 0)) if known else None
        return datetime.datetime.combine(self.date, self.time, zone)
