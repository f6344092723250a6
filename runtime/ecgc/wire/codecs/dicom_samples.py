"""This codec stores DICOM Waveform Data (PS3.3): interleaved little-endian samples.

The Waveform Sample Interpretation names their type, such as SS for signed 16 bits.
"""

from __future__ import annotations

import math

import numpy as np

from ecgc.model import ReadError
from ecgc.model.errors import quoted
from ecgc.model.limits import check_leads
from ecgc.model.samples import Counts
from ecgc.wire.codecs._rows import fits_16_bits
from ecgc.wire.log import Warn

_TYPES = {
    "SB": "i1",
    "UB": "u1",
    "SS": "<i2",
    "US": "<u2",
    "SL": "<i4",
    "UL": "<u4",
    "SV": "<i8",
    "UV": "<u8",
    "FL": "<f4",
    "FD": "<f8",
}
_FLOAT_DIGITS = 9


def _expanded(code: str, data: bytes) -> Counts:
    """Undo the companding of ITU-T G.711: mu-law for MB, A-law for AB."""
    byte = (np.frombuffer(data, np.uint8) ^ (0xFF if code == "MB" else 0x55)).astype(np.int16)
    segment, step = byte >> 4 & 7, byte & 15
    if code == "MB":
        return np.asarray(np.where(byte & 0x80, -1, 1) * (((2 * step + 33) << segment) - 33))
    return np.where(byte & 0x80, 1, -1) * np.where(
        segment, (2 * step + 33) << np.maximum(segment - 1, 0), 2 * step + 1
    )


def _values(data: bytes, sample_type: str) -> Counts:
    if sample_type in ("MB", "AB"):
        return _expanded(sample_type, data)
    if sample_type not in _TYPES:
        raise ReadError(f"expected a sample type among {', '.join(_TYPES)}, found {quoted(sample_type)}")
    dtype = np.dtype(_TYPES[sample_type])
    return np.frombuffer(data, dtype, len(data) // dtype.itemsize)


def decode(
    data: bytes, sample_type: str, bits: int, num_channels: int, num_samples: int, *, warn: Warn
) -> Counts:
    """Return samples x channels. Bytes beyond them are left out."""
    values = _values(data, sample_type)
    width = 8 if sample_type in ("MB", "AB") else 8 * values.itemsize
    if bits != width or values.dtype.kind == "f" or num_channels < 1 or num_samples < 0:
        raise ReadError(
            f"cannot hold {num_samples} samples of {num_channels} channels as {sample_type} in {bits} bits"
        )
    check_leads(num_channels)
    there = min(num_samples, len(values) // num_channels)
    if there < num_samples:
        warn(f"holds {there} of its {num_samples} samples per channel: {num_samples - there} are missing")
    return values[: there * num_channels].reshape(there, num_channels)


def encode(frames: Counts) -> tuple[bytes, str, int, int, int]:
    sample_type, bits = ("SS", 16) if frames.itemsize <= 2 and fits_16_bits(frames) else ("SL", 32)
    return frames.astype(_TYPES[sample_type]).tobytes(), sample_type, bits, frames.shape[1], len(frames)


def one_sample(data: bytes, sample_type: str) -> int | None:
    """Return the whole number that the bytes hold as one sample of this type."""
    values = _values(data, sample_type)
    return int(values[0]) if len(values) and values.dtype.kind != "f" else None


def one_number(data: bytes, sample_type: str) -> float | None:
    values = _values(data, sample_type)
    return float(values[0]) if len(values) and np.isfinite(values[0]) else None


def sample_bytes(value: int, bits: int) -> bytes:
    """Return the bytes of one signed sample of so many bits."""
    return value.to_bytes(bits // 8, "little", signed=True)


def curve_type(number: int | None) -> str:
    """Return the code for a curve's value type, which is a number."""
    return {0: "US", None: "US", 1: "SS", 2: "FL", 3: "FD", 4: "SL"}.get(number, f"curve type {number}")


def step(data: bytes, sample_type: str) -> float:
    """Return what one count of `last_column` is worth: 1, or for floats a power of ten."""
    values = _values(data, sample_type)
    peak = float(np.abs(values[np.isfinite(values)]).max(initial=0)) if values.dtype.kind == "f" else 0
    return float(10.0 ** max(math.ceil(math.log10(peak)) - _FLOAT_DIGITS, -300)) if peak else 1


def last_column(data: bytes, sample_type: str, columns: int, points: int | None) -> Counts:
    """Return the last value of each point, as samples x one channel. NaN gets the lowest count."""
    values = _values(data, sample_type)[max(columns, 1) - 1 :: max(columns, 1)][:points, None]
    if values.dtype.kind != "f":
        return values
    finite = np.isfinite(values)
    counts = np.rint(np.where(finite, values, 0).astype(np.float64) / step(data, sample_type))
    return np.where(finite, counts, -(1 << 31)).astype(np.int32)
