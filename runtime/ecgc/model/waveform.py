"""This module defines the Waveform, a group of channels that are sampled on one time axis."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, fields
from typing import TYPE_CHECKING, Any, Literal, Self, cast

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ecgc.model.errors import EcgError
from ecgc.model.leads import Lead
from ecgc.model.part import Part
from ecgc.model.quantise import quantise
from ecgc.model.samples import Counts, Samples
from ecgc.model.scaling import scaled

if TYPE_CHECKING:
    import pandas

Quality = Literal["good", "sometimes_noisy", "often_noisy", "sometimes_disconnected", "often_disconnected"]
WaveformKind = Literal["rhythm", "median"]

_MICROVOLTS_PER = {"nV": 0.001, "uV": 1.0, "mV": 1e3, "V": 1e6}
# Far beyond any recording, and small enough that no arithmetic on samples overflows.
_MAX_GAIN, _MAX_OFFSET = 1e100, 1e18


class Channel(Part):
    """The name and calibration of one row of a waveform. Its physical value is (count - baseline) x gain.

    Attributes:
        lead: The name of the lead or signal.
        gain: The size of one count, in `unit`. It is None when the source gives no calibration.
        baseline: The count that stands for zero.
        unit: A UCUM unit: `uV` for ECG leads, or such as `mm[Hg]` for other channels.
        quality: What the source says about noise or a loose electrode.
        skew_s: How long after the waveform's sample times this channel is sampled, in seconds. Reading
            shifts a channel by whole samples, so what it leaves here is less than one.

    Example:
        >>> channel = ecgc.datasets.simulate().rhythm.channels[1]
        >>> channel.lead, channel.gain, channel.unit
        ('II', 2.5, 'uV')
    """

    lead: Lead
    gain: float | None
    _: KW_ONLY
    baseline: float = 0
    unit: str = "uV"
    quality: Quality | None = None
    skew_s: float = 0

    def __post_init__(self) -> None:
        if type(self.lead) is not Lead:
            object.__setattr__(self, "lead", Lead(self.lead))
        if self.gain is not None and not 1 / _MAX_GAIN < abs(self.gain) < _MAX_GAIN:
            raise EcgError(f"the gain of lead {self.lead} must be finite and not zero, not {self.gain}")
        if not abs(self.baseline) < _MAX_OFFSET:
            raise EcgError(f"the baseline of lead {self.lead} must be a possible count, not {self.baseline}")
        if not abs(self.skew_s) < _MAX_OFFSET:
            raise EcgError(f"the skew of lead {self.lead} must be a possible time, not {self.skew_s}")

    @property
    def gain_uv(self) -> float | None:
        """Microvolts per count; None for a channel that is uncalibrated or is no voltage."""
        factor = _MICROVOLTS_PER.get(self.unit)
        return None if factor is None or self.gain is None else self.gain * factor

    @property
    def _step(self) -> float:
        """One count in microvolts, or else in the channel's own unit, or else as itself."""
        return float(self.gain_uv or self.gain or 1)


class QrsZone(Part, kw_only=True):
    """Where a beat lies, in samples from 0. Each stop is one past the last sample.

    Attributes:
        fiducial: The sample that lines up with the median's fiducial.
        beat_type: 0 for beats of the median's shape; other numbers tell other shapes apart.
        start, stop: From start to stop the median beat resembles the signal.
        protected_start, protected_stop: The complex itself, which lossy compression must leave alone.
    """

    fiducial: int | None = None
    beat_type: int = 0
    start: int | None = None
    stop: int | None = None
    protected_start: int | None = None
    protected_stop: int | None = None

    def shifted(self, samples: int) -> QrsZone:
        """Return the zone moved later by so many samples."""
        positions = {name: value for name, value in self._given() if name != "beat_type"}
        return self.replace(**{name: value + samples for name, value in positions.items()})


class Waveform(Part):
    """Channels on one uniform time axis. It stores integer counts, and computes physical values from them.

    A lead that starts late or ends early, and a gap in the recording, are runs of the `missing` count.

    Attributes:
        digital: The counts, leads x samples, read-only. Those of a long recording are read on first use.
        rate_hz: The sampling rate, in hertz.
        channels: The name and calibration of each row.
        missing: The count that stands for no sample.
        start_s: When the first sample was taken, in seconds after the acquisition time.
        label: The source's name for this group of channels.
        fiducial: In a median beat, the sample that lines up with each zone's fiducial.
        qrs_zones: Where the beats lie, in samples, if the source says so.
        kind: For one of a record's `other_waveforms`, whether it is a further `rhythm` or `median` beat.

    Example:
        >>> counts = ecgc.datasets.simulate().rhythm.digital[:1]
        >>> ecgc.Waveform(counts, 500, [ecgc.Channel("I", gain=2.5)])
        <Waveform I, 5000 samples at 500 Hz (10 s)>
    """

    digital: Counts
    rate_hz: float
    channels: tuple[Channel, ...]
    _: KW_ONLY
    missing: int | None = None
    start_s: float = 0
    label: str | None = None
    fiducial: int | None = None
    qrs_zones: tuple[QrsZone, ...] = ()
    kind: WaveformKind | None = None

    def __post_init__(self) -> None:
        self._freeze("channels", "qrs_zones")
        state = self.__dict__
        if isinstance(state["digital"], Samples):
            state["_lazy"] = samples = state.pop("digital")
            rows = len(samples)
        else:
            state["digital"] = _read_only(state["digital"])
            rows = len(state["digital"])
        if rows != len(self.channels):
            raise EcgError(f"digital has {rows} rows for {len(self.channels)} channels")
        if not (math.isfinite(self.rate_hz) and self.rate_hz > 0):
            raise EcgError(f"rate_hz must be above zero, not {self.rate_hz}")
        if not abs(self.start_s * self.rate_hz) < _MAX_OFFSET:
            raise EcgError(f"start_s must be a possible time, not {self.start_s}")

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if name != "digital" or "_lazy" not in self.__dict__:
                raise AttributeError(f"'Waveform' object has no attribute {name!r}")
            self.__dict__["digital"] = digital = self._samples.whole()
            self.__dict__["_lazy"] = Samples.of(digital)
            return digital

    @property
    def _samples(self) -> Samples:
        """The counts, for code that must not have them all in memory."""
        if "_lazy" not in self.__dict__:
            self.__dict__["_lazy"] = Samples.of(self.digital)
        return cast(Samples, self.__dict__["_lazy"])

    def __getstate__(self) -> dict[str, Any]:
        state = {field.name: getattr(self, field.name) for field in fields(self) if field.name != "digital"}
        return state | {"digital": self._samples.whole()}  # the original may go on leaving them in its file

    def __setstate__(self, state: dict[str, Any]) -> None:
        state["digital"].flags.writeable = False
        self.__dict__.update(state)

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some fields changed, without reading the samples of a long recording.

        Args:
            changes: The new values, by the names of their fields.

        Example:
            >>> ecgc.datasets.simulate().rhythm.replace(label="resting").label
            'resting'
        """
        state = {name: value for name, value in self.__dict__.items() if name != "_lazy"}
        return type(self)(**{**state, "digital": self._samples, **changes})

    @classmethod
    def from_array(
        cls, microvolts: ArrayLike, rate_hz: float, leads: Sequence[str], *, gain_uv: float | None = None
    ) -> Self:
        """Return a waveform that holds these samples.

        Args:
            microvolts: Leads x samples, in microvolts, with NaN for a missing sample.
            rate_hz: The sampling rate, in hertz.
            leads: The name of each row.
            gain_uv: The microvolts per count to round to. By default values are kept to the nanovolt.

        Example:
            >>> ecgc.Waveform.from_array([[0, 52, -100]], 500, ["II"], gain_uv=5).digital.tolist()
            [[0, 10, -20]]
        """
        names = [leads] if isinstance(leads, str) else list(leads)
        digital, gain, missing = quantise(microvolts, len(names), gain_uv)
        return cls(digital, rate_hz, tuple(Channel(Lead(name), gain) for name in names), missing=missing)

    @property
    def leads(self) -> list[Lead]:
        """The stored leads in stored order."""
        return [channel.lead for channel in self.channels]

    @property
    def num_samples(self) -> int:
        """The number of samples in each lead."""
        return self._samples.length

    @property
    def duration_s(self) -> float:
        """The length of the recording, in seconds."""
        return self.num_samples / self.rate_hz

    @property
    def spans(self) -> list[tuple[int, int]]:
        """Each lead's first sample and the one after its last; (0, 0) for a lead with none."""
        if self.missing is None or not self.num_samples:
            return [(0, self.num_samples)] * len(self.channels)
        rows = (self._samples.rows([row]) for row in range(len(self.channels)))
        return [_span(_gaps(row, self.missing), self.num_samples) for row in rows]

    @property
    def gaps(self) -> list[tuple[int, int]]:
        """The start and stop of each stretch in which no lead has a sample."""
        return [] if self.missing is None else _gaps(self._samples, self.missing)

    def microvolts(self) -> NDArray[np.float64]:
        """Return leads x samples: NaN where a sample is missing, or a channel is not calibrated in volts.

        Example:
            >>> ecgc.datasets.simulate().rhythm.microvolts().shape
            (12, 5000)
        """
        return self._scaled([channel.gain_uv for channel in self.channels])

    def physical(self) -> NDArray[np.float64]:
        """Return leads x samples, each channel in its own unit: NaN where missing or uncalibrated.

        Example:
            >>> pressure = ecgc.Channel("ABP", gain=0.5, unit="mm[Hg]")
            >>> ecgc.Waveform([[160, 240]], 125, [pressure]).physical().tolist()
            [[80.0, 120.0]]
        """
        return self._scaled([channel.gain for channel in self.channels])

    def _scaled(self, gains: list[float | None]) -> NDArray[np.float64]:
        factors = [math.nan if gain is None else float(gain) for gain in gains]
        return scaled(self.digital, factors, [channel.baseline for channel in self.channels], self.missing)

    def to_pandas(self) -> pandas.DataFrame:
        """Return a column for each lead, in microvolts or else its own unit, indexed by time in seconds.

        Example:
            >>> ecgc.datasets.simulate().rhythm.to_pandas()["II"].shape
            (5000,)
        """
        try:
            import pandas
        except ImportError:
            raise EcgError("to_pandas needs pandas: install it, or ecgc with the extra 'pandas'") from None
        gains = [channel.gain_uv or channel.gain for channel in self.channels]
        times = self.start_s + np.arange(self.num_samples) / self.rate_hz
        frame = pandas.DataFrame(
            self._scaled(gains).T,
            pandas.Index(times, name="time_s"),
            [str(lead) for lead in self.leads],
            copy=False,
        )
        units = ["uV" if c.gain_uv else c.unit if c.gain else None for c in self.channels]
        frame.attrs.update(rate_hz=self.rate_hz, units=units)
        return frame

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        """numpy sees the microvolts."""
        if copy is False:
            raise ValueError("microvolts are computed, so there is no array without a copy; use .digital")
        return np.asarray(self.microvolts(), dtype)

    def chunks(self, duration_s: float = 60, *, overlap_s: float = 0) -> Iterator[Waveform]:
        """Yield the recording piece by piece, each with its `start_s`. Only one piece is in memory at a time.

        Args:
            duration_s: The seconds from the start of one piece to that of the next.
            overlap_s: The seconds for which a piece runs on into the next.

        Example:
            >>> [piece.num_samples for piece in ecgc.datasets.simulate().rhythm.chunks(4)]
            [2000, 2000, 1000]
        """
        if not (duration_s > 0 and overlap_s >= 0):
            raise EcgError(
                f"duration_s must be above zero and overlap_s zero or more, not {duration_s} and {overlap_s}"
            )
        step, more = (round(min(s * self.rate_hz, self.num_samples)) for s in (duration_s, overlap_s))
        pieces = (self.window(at, at + max(step, 1) + more) for at in range(0, self.num_samples, step or 1))
        return (piece.replace(digital=piece._samples.read(0, piece.num_samples).copy()) for piece in pieces)

    def window(self, start: int, stop: int) -> Waveform:
        """Return some of the samples without copying them, with the zones that lie there.

        Args:
            start: The first sample, counted from 0.
            stop: The sample after the last.

        Example:
            >>> part = ecgc.datasets.simulate().rhythm.window(500, 1500)
            >>> part.start_s, part.duration_s
            (1.0, 2.0)
        """
        start, stop, _ = slice(start, stop).indices(self.num_samples)
        inside = [z for z in self.qrs_zones if z.fiducial is not None and start <= z.fiducial < stop]
        return self.replace(
            digital=self._samples.window(start, stop),
            start_s=self.start_s + start / self.rate_hz,
            fiducial=None if self.fiducial is None else self.fiducial - start,
            qrs_zones=tuple(_clipped(zone.shifted(-start), stop - start) for zone in inside),
        )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Waveform):
            return NotImplemented
        names = [field.name for field in fields(self) if field.name != "digital"] + ["num_samples"]
        return all(getattr(self, name) == getattr(other, name) for name in names) and all(
            map(np.array_equal, self._samples.blocks(), other._samples.blocks())
        )

    def __hash__(self) -> int:
        return hash((self.num_samples, self.rate_hz, self.channels))

    def __bool__(self) -> bool:
        return bool(self.channels and self.num_samples)

    def __repr__(self) -> str:
        return f"<Waveform {self._summary()}>"

    def _summary(self) -> str:
        length = f"{self.num_samples} samples at {self.rate_hz:g} Hz ({self.duration_s:g} s)"
        return f"{' '.join(self.leads) or 'no leads'}, {length}"


def _read_only(counts: ArrayLike) -> Counts:
    digital = np.asarray(counts)
    if digital.ndim != 2 or digital.dtype.kind not in "iu":
        raise EcgError(
            f"digital must be integers, leads x samples, not {digital.dtype} of shape {digital.shape}; "
            "for microvolts use from_array"
        )
    if digital.flags.writeable:
        digital = digital.copy()
        digital.flags.writeable = False
    return digital


def _gaps(samples: Samples, missing: int) -> list[tuple[int, int]]:
    edges: list[int] = []
    at = 0
    for block in samples.blocks():
        empty = block[0] == missing if len(block) else np.ones(block.shape[1], bool)
        for row in block[1:] if empty.any() else ():
            empty &= row == missing
        edges += (at + np.flatnonzero(np.diff(empty, prepend=bool(len(edges) % 2)))).tolist()
        at += block.shape[1]
    return list(zip(edges[::2], [*edges[1::2], at], strict=False))


def _span(gaps: list[tuple[int, int]], length: int) -> tuple[int, int]:
    start = gaps[0][1] if gaps and gaps[0][0] == 0 else 0
    stop = gaps[-1][0] if gaps and gaps[-1][1] == length else length
    return (start, stop) if start < stop else (0, 0)


def _clipped(zone: QrsZone, length: int) -> QrsZone:
    positions = {name: value for name, value in zone._given() if name != "beat_type"}
    return zone.replace(**{name: min(max(value, 0), length) for name, value in positions.items()})
