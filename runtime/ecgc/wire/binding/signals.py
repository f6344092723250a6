"""This module presents a waveform as the separate lists and numbers that a spec's fields are bound to."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ecgc.model import Channel, Lead, QrsZone, ReadError, Waveform
from ecgc.model.limits import check_expansion, check_leads
from ecgc.model.samples import Counts, Samples
from ecgc.model.timeline import MAX_SPARSENESS, skewed
from ecgc.model.waveform import Quality, WaveformKind
from ecgc.wire import observer
from ecgc.wire.arrays import floats
from ecgc.wire.binding.pieces import join_pieces
from ecgc.wire.tracks import without_float_noise

NO_SAMPLES = np.zeros((0, 0), np.int16)
NO_SAMPLES.flags.writeable = False


class SignalLimits(NamedTuple):
    """What a format can hold of a waveform. The compiler works it out from the spec."""

    form: Literal["rows", "matrix", "frames", "whole", "none"]
    """`whole` where codecs take the signal as it is, and `none` for a format without samples."""
    low: int
    high: int
    zero: int = 0
    """The count for 0 V."""
    missing: int | None = None
    min_leads: int = 1
    max_leads: int | None = None
    fixed_leads: tuple[str, ...] = ()
    """The leads that every file of the format has."""
    min_samples: int = 0
    max_samples: int | None = None
    gain_step_uv: float | None = None
    """The gain is a whole number of these; None where it is a float."""
    max_gain_steps: int | None = None
    fixed_gain_uv: float | None = None
    shared_gain: bool = False
    uncalibrated: bool = False
    """The format can say that the gain is unknown."""
    rate_step_hz: float | None = None
    interval_step_s: float | None = None
    max_rate_steps: int | None = None
    fixed_rate_hz: float | None = None
    ragged: bool = False
    """Each lead has its own first and last sample."""
    whole_ms: bool = False
    """The length is stored as a whole number of milliseconds."""
    holds_offsets: bool = False
    """Each lead has a value to add, so counts need not be measured from zero."""
    any_unit: bool = False
    """It holds channels that are no voltage."""
    states_missing: bool = False
    """A file says which count is missing, if any is."""
    streams: bool = False
    """The frames go straight into the file, so those of a long recording need not be in memory."""
    any_counts: bool = False
    """Values are stored, not counts, so there is nothing to fit."""
    holds_gaps: bool = False
    """It cannot mark a sample as missing, but can leave out a stretch in which all are."""
    short_decimals: bool = False
    """The duration and the ends of the range are short decimals, so odd ones are filled up or rounded."""
    length_step: int = 1
    """The number of samples is a multiple of this."""
    block_samples: int = 0
    """How many samples a writer puts in a block, if there are blocks."""
    fills_blocks: bool = False
    """The last block is filled up, and nothing says by how much."""
    gain_span_uv: float | None = None
    """The gain is this, divided by a whole number."""
    gain_choices_uv: tuple[float, ...] = ()
    rate_choices_hz: tuple[float, ...] = ()
    """These two are for a gain or rate that is stored as a code. They ascend."""
    lead_choices: tuple[str, ...] = ()
    """The only leads that a file can have, each of them once."""
    unit: str = ""
    """The unit that the samples' own field states. One stored number is then worth `fixed_gain_uv`."""
    floats: str = ""
    """The type, f4 or f8, of samples that are floats with NaN for a missing one."""
    in_blocks: bool = False
    """The samples are cut into blocks as they are written, so they need not be in memory."""
    block_samples_by_leads: tuple[int, ...] = ()
    """Where `block_samples` depends on the number of leads, this lists it from one lead on."""
    rate_share: float = 0
    """This is its rate in terms of that of the signal whose blocks it shares, if the layout settles that."""
    label: str = ""
    """This is what a further waveform is called."""
    sample_types: tuple[tuple[str, int, int], ...] = ()
    """The types that a field can choose, each with the range of the whole numbers that it holds."""
    holds_start: bool = False
    """The waveform's start has a field of its own, from which the leads' first samples count."""
    min_gain_steps: int = 1
    min_rate_steps: int = 1
    """These two are more than 1 where a field has an offset or a least value."""


def block_samples(limits: SignalLimits, leads: int) -> int:
    """Return how many samples of so many leads a writer puts in a block."""
    return limits.block_samples_by_leads[leads - 1] if limits.block_samples_by_leads else limits.block_samples


class Frames:
    """Stands in for the samples x leads of a long recording. `numpy.asarray` gives the array."""

    ndim = 2

    def __init__(self, samples: Samples) -> None:
        self.samples, self.dtype, self.itemsize = samples, samples.dtype, samples.dtype.itemsize
        self.shape = (samples.length, len(samples))

    def __len__(self) -> int:
        return self.samples.length

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.samples.whole().T, dtype, copy=copy)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Frames):
            return NotImplemented
        blocks = self.samples.blocks(), other.samples.blocks()
        return self.shape == other.shape and all(map(np.array_equal, *blocks))


@dataclass(kw_only=True, repr=False, eq=False)
class Signal:
    """The samples are in `rows`, `matrix` or `frames`, the gain in `gain_uv`, `gains_uv` or `gains`.

    Attributes:
        frames: The samples as samples x leads, which is interleaved. An array of one dimension is one lead.
        matrix: The samples as leads x samples, which is one lead after another.
        rows: The samples as one array for each lead, from its start to its stop.
        in_pieces: Rows that have the name of one lead are pieces of it, and are joined in order.
        rate_hz: The sampling rate. A field with a `unit` of time holds the interval between samples.
        leads: The name of each lead, such as `aVR`.
        gain_uv: What one count is worth, for all leads. With `unit: per_mV`, a field holds the inverse.
        gains_uv: What one count is worth, for each lead.
        baselines: The count that stands for zero, for each lead.
        gain: One gain for all leads of a further waveform, in the `unit` that its samples state.
        gains, units, offsets: For each lead, the value is count x gain + offset, in that lead's unit.
        missing: The count that stands for a missing sample, where a field states it.
        label: The file's name for this group of channels.
        kind: Whether it is a rhythm or a median beat, also when it is a further one.
        derived: Whether the file says that it was computed from another waveform.
        start_s: When its first sample was taken, after the acquisition time.
        role: For an expression, what a group is in the record.
        rank: For an expression, a group's place among the record's waveforms.
        index: For an expression, a group's place among the file's groups.
        quality: What the file says about noise or a loose electrode, for each lead.
        starts, stops: The number of each lead's first sample, and of the one after its last.
        skews, skews_s: How late each lead's first sample is, in samples and in seconds. Reading adds the two.
        duration_ms: How long it lasts.
        length: How many samples of each lead the file says that its blocks hold.
        block_numbers: The sequence number of each block. A jump in it is a gap.
        block_starts: The number of each block's first sample.
        block_times_s: When each block starts: a count with a `unit`, or a date and time with a `time`.
        block_lengths: How many samples of each block are valid.
        fiducial: In a median beat, the sample that lines up with each zone's fiducial.
        qrs_zones: Where the beats lie, in samples from 0.
        samples: These stand in for the three forms of samples, where codecs take or give whole signals.
        bits: The width that the counts were fitted to.
        gaps: Where no lead had a sample, before the counts were fitted.
        is_window: Only a window of a long recording is wanted, so nothing may look through all its samples.
    """

    rate_hz: float = 0
    leads: list[str] = field(default_factory=list)
    gain_uv: float | None = None
    gains_uv: list[float | None] = field(default_factory=list)
    baselines: list[float] = field(default_factory=list)
    gain: float | None = None
    gains: list[float | None] = field(default_factory=list)
    units: list[str | None] = field(default_factory=list)
    offsets: list[float | None] = field(default_factory=list)
    label: str | None = None
    kind: WaveformKind | None = None
    derived: bool | None = None
    start_s: float = 0
    role: Literal["rhythm", "median", "other"] = "other"
    rank: int = 0
    index: int = 0
    quality: list[Quality | None] = field(default_factory=list)
    starts: list[int] = field(default_factory=list)
    stops: list[int] = field(default_factory=list)
    skews: list[float | None] = field(default_factory=list)
    skews_s: list[float | None] = field(default_factory=list)
    duration_ms: float | None = None
    length: int | None = None
    block_numbers: list[int] = field(default_factory=list)
    block_starts: list[int] = field(default_factory=list)
    block_times_s: list[float] = field(default_factory=list)
    block_lengths: list[int] = field(default_factory=list)
    fiducial: int | None = None
    qrs_zones: list[QrsZone] = field(default_factory=list)
    missing: int | None = None
    rows: list[Counts] = field(default_factory=list)
    in_pieces: bool | None = None
    matrix: Counts = field(default_factory=lambda: NO_SAMPLES)
    frames: Counts = field(default_factory=lambda: NO_SAMPLES)
    samples: Samples | None = field(default=None, compare=False)
    bits: int = field(default=0, compare=False)
    gaps: list[tuple[int, int]] = field(default_factory=list, compare=False)
    chosen_type: str = field(default="", compare=False)
    is_window: bool = field(default=False, compare=False)

    @property
    def sample_type(self) -> str:
        """On writing, this is the first of the types that a field can choose which holds the samples."""
        return self.chosen_type

    @property
    def has_samples(self) -> bool:
        """Whether it has any sample."""
        return self.num_samples > 0

    @property
    def sample_bits(self) -> int:
        """The width of the type that holds the counts."""
        return 8 * max(self.frames.itemsize, self.matrix.itemsize, *(row.itemsize for row in self.rows))

    @property
    def num_leads(self) -> int:
        """How many leads it has."""
        return len(self.leads)

    @property
    def num_samples(self) -> int:
        """How many samples each lead has."""
        if self.samples is not None:
            return self.samples.length
        return max(len(self.frames), self.matrix.shape[1], *map(len, self.rows))

    @property
    def num_simultaneous(self) -> int:
        """How many leads, counting from the first, cover the same stretch."""
        spans = list(zip(self.starts, self.stops, strict=True))
        return next((index for index, span in enumerate(spans) if span != spans[0]), self.num_leads)

    @property
    def lengths(self) -> list[int]:
        """How many samples each lead should have, by its span or by the duration."""
        if self.stops:
            return [max(stop - start, 0) for start, stop in zip(self._starts(), self.stops, strict=False)]
        return [samples_in(self.duration_ms or 0, self.rate_hz)] * self.num_leads

    def _starts(self) -> list[int]:
        return self.starts or [0] * max(len(self.leads), len(self.rows), len(self.stops))

    def waveform(self, limits: SignalLimits, *, min_samples: int = 0) -> Waveform:
        """Put the pieces together, and refuse a waveform that has fewer samples than the spec demands."""
        try:
            waveform = self._waveform(limits)
            if (length := waveform.num_samples * bool(waveform.channels)) < min_samples:
                found = f"{length} samples" if waveform.channels else "no leads"
                raise ReadError(f"the file holds {found}, but the format has at least {min_samples} samples")
            return waveform
        except ReadError as error:
            if observer.skips(error):
                return Waveform(NO_SAMPLES, 1, ())
            raise

    def _waveform(self, limits: SignalLimits) -> Waveform:
        if not (math.isfinite(self.rate_hz) and self.rate_hz > 0):
            raise ReadError("the file holds no signal with a sampling rate")
        missing, first = (
            self.missing
            if self.missing is not None or limits.states_missing or self.samples is not None
            else limits.missing,
            0,
        )
        digital: Any
        if any(row.ndim == 2 for row in self.rows):
            self._split_rows()
        if self.in_pieces:
            join_pieces(self)
        if self.samples is not None or isinstance(self.frames, Frames):
            digital = self.frames.samples if isinstance(self.frames, Frames) else self.samples
        elif self.rows:
            digital, missing, first = self._stacked(missing)
        elif self.frames is not NO_SAMPLES or self.matrix is not NO_SAMPLES:
            digital = np.asarray(self.matrix) if self.frames is NO_SAMPLES else self.frames.T
        else:
            digital = np.zeros((self.num_leads, 0), np.int16)
        if isinstance(digital, np.ndarray):
            digital.flags.writeable = False
        check_leads(count := len(digital))
        leads = self.leads or ["Unknown"] * count
        gains = self.gains or self.gains_uv or [self._shared_gain(limits)] * count
        shifts = [
            -offset / gain if offset and gain else 0
            for offset, gain in zip(self.offsets, gains, strict=False)
        ]
        baselines = self.baselines or shifts or [limits.zero] * count
        units = self.units or [limits.unit or None] * count
        quality = self.quality or [None] * count
        if not count == len(leads) == len(gains) == len(baselines) == len(quality) == len(units):
            raise ReadError(f"the file has samples for {count} leads, but describes {len(leads)}")
        if digital.dtype.kind == "f":
            digital, steps, missing = floats.counted(
                digital if isinstance(digital, Samples) else Samples.of(digital),
                step=floats.fine_step(gains) if self.is_window else None,
            )
            gains = [
                gain and without_float_noise(gain * step) for gain, step in zip(gains, steps, strict=False)
            ]
            baselines = [base and base / step for base, step in zip(baselines, steps, strict=False)]
        channels = tuple(map(_channel, leads, gains, baselines, quality, units))
        if any(self.skews) or any(self.skews_s):
            channels = skewed(channels, self.skews, self.skews_s, self.rate_hz)
        zones = tuple(zone.shifted(-first) for zone in self.qrs_zones) if first else tuple(self.qrs_zones)
        return Waveform(
            digital,
            self.rate_hz,
            channels,
            missing=missing,
            start_s=self.start_s + first / self.rate_hz,
            label=self.label if self.role == "other" else None,
            kind=self.kind if self.role == "other" else None,
            fiducial=self.fiducial,
            qrs_zones=zones,
        )

    def _shared_gain(self, limits: SignalLimits) -> float | None:
        return (limits.fixed_gain_uv or self.gain) if limits.unit else self.gain_uv

    def _split_rows(self) -> None:
        """An item of `rows` that is samples x leads gives several leads, which share its calibration."""
        widths = [row.shape[1] if row.ndim == 2 else 1 for row in self.rows]
        check_leads(sum(widths))
        if len(self.leads) == len(widths):
            named = zip(self.leads, widths, strict=True)
            self.leads = [lead if width == 1 else "Unknown" for lead, width in named for _ in range(width)]
        for name in ("gains_uv", "gains", "units", "offsets", "baselines", "quality", "starts", "stops"):
            if len(values := getattr(self, name)) == len(widths):
                setattr(
                    self, name, [value for value, n in zip(values, widths, strict=True) for _ in range(n)]
                )
        self.rows = [lead for row in self.rows for lead in np.atleast_2d(row.T)]

    def _stacked(self, missing: int | None) -> tuple[Counts, int | None, int]:
        """Lay the rows on one time axis. Returns it, its count for no sample, and the number of its first."""
        if self.duration_ms and not self.stops and (most := samples_in(self.duration_ms, self.rate_hz)):
            self.rows = [row[:most] for row in self.rows]
        placed = [(start, row) for start, row in zip(self._starts(), self.rows, strict=False) if len(row)]
        first = min((start for start, _ in placed), default=0)
        length = max((start + len(row) - first for start, row in placed), default=0)
        if all(len(row) == length for row in self.rows):
            return np.concatenate(self.rows).reshape(len(self.rows), length), missing, first
        size = length * len(self.rows)
        if size > MAX_SPARSENESS * sum(map(len, self.rows)) + (1 << 20):
            raise ReadError(f"the leads lie too far apart: they span {length} samples")
        check_expansion(sum(row.nbytes for row in self.rows), 4 * size)
        wide = np.int32 if all(row.itemsize < 4 for row in self.rows) else np.int64
        missing = int(np.iinfo(wide).min) if missing is None else missing
        if any(row.dtype.kind == "f" for row in self.rows):
            digital = np.full(
                (len(self.rows), length), np.nan, np.result_type(*{row.dtype for row in self.rows})
            )
        else:
            digital = np.full((len(self.rows), length), missing, wide)
        for target, start, row in zip(digital, self._starts(), self.rows, strict=False):
            target[start - first :][: len(row)] = row
        return digital, missing, first


@lru_cache(maxsize=1024)
def _channel(
    lead: str, gain_uv: float | None, baseline: float, quality: Quality | None, unit: str | None
) -> Channel:
    """The files of an archive have the same few channels again and again."""
    return Channel(Lead(lead), gain_uv or None, baseline=baseline, unit=unit or "uV", quality=quality)


def samples_in(duration_ms: float, rate_hz: float) -> int:
    """The nearest whole number. A tie goes down, so that padding is never taken for a sample."""
    return max(math.ceil(duration_ms * rate_hz / 1000 - 0.5 - 1e-9), 0)
