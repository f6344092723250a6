"""This module thins a trace and scales it from 0 to 100, for drawing under an image."""

from __future__ import annotations

import base64
import binascii

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ecgc.model import EcgError, Waveform

_TOP = 100
Traces = NDArray[np.float64]


def preview(
    source: Waveform | bytes | bytearray | memoryview | str,
    step: int = 2,
    *,
    keep_peaks: bool = False,
    dtype: DTypeLike = "<u2",
    channels: int = 1,
) -> Traces:
    """Return every nth sample, as channels x points, with each channel scaled from 0 to 100.

    A flat channel lies at 50, and a missing sample is NaN.

    Args:
        source: A waveform, or the bare data of a DICOM curve as bytes or base64.
        step: Keep one sample in so many.
        keep_peaks: Of each `step` samples keep not the first, but the one farthest from the baseline.
        dtype: How bare data stores a value, as numpy names it.
        channels: How many channels are interleaved in bare data.

    Example:
        >>> points = ecgc.preview(ecgc.datasets.simulate().rhythm, step=10)
        >>> points.shape, float(points.min()), float(points.max())
        ((12, 500), 0.0, 100.0)
    """
    for name, count in (("step", step), ("channels", channels)):
        if not isinstance(count, int | np.integer) or count < 1:
            raise EcgError(f"{name} is a whole number from 1 on, not {count!r}")
    values = _of_waveform(source) if isinstance(source, Waveform) else _of_bare_data(source, dtype, channels)
    thinned = np.empty((len(values), -(-values.shape[1] // step)))
    for row, out in zip(values, thinned, strict=True):
        # Halved, so that the distance between any two floats is finite.
        halves = np.where(np.isfinite(row), row / 2, np.nan)
        out[:] = _scaled(_peaks(halves, step) if keep_peaks else halves[::step])
    return thinned


def _of_waveform(waveform: Waveform) -> Traces:
    """Counts serve, even without a unit. Only the sign of a gain changes the picture."""
    signs = [[-1.0 if (channel.gain or 1) < 0 else 1.0] for channel in waveform.channels]
    values: Traces = waveform.digital * np.array(signs).reshape(-1, 1)
    if waveform.missing is not None:
        values[waveform.digital == waveform.missing] = np.nan
    return values


def _of_bare_data(source: object, dtype: DTypeLike, channels: int) -> Traces:
    if isinstance(source, str):
        try:
            source = base64.b64decode("".join(source.split()), validate=True)
        except (binascii.Error, ValueError) as error:
            raise EcgError(f"the text is not base64: {error}") from None
    if not isinstance(source, bytes | bytearray | memoryview):
        raise EcgError(f"a preview is of a waveform, bytes or base64, not of {type(source).__name__}")
    try:
        stored = np.dtype(dtype)
    except TypeError:
        stored = None
    if stored is None or stored.kind not in "iuf":
        raise EcgError(f"dtype names a type of number, such as '<u2' or '<f4', not {dtype!r}")
    data = bytes(source)
    if len(data) % (stored.itemsize * channels):
        raise EcgError(f"{len(data)} bytes are no whole number of points of {channels} x {stored.name}")
    with np.errstate(invalid="ignore"):
        return np.frombuffer(data, stored).reshape(-1, channels).T.astype(np.float64)


def _peaks(row: Traces, step: int) -> Traces:
    known = row[~np.isnan(row)]
    if not len(known):
        return row[::step]
    step = min(step, len(row))
    blocks = np.pad(row, (0, -len(row) % step), constant_values=np.nan).reshape(-1, step)
    distances = np.nan_to_num(np.abs(blocks - np.median(known)), nan=-1)
    return np.asarray(blocks[np.arange(len(blocks)), distances.argmax(axis=1)])


def _scaled(row: Traces) -> Traces:
    known = row[~np.isnan(row)]
    if not len(known) or known.min() == known.max():
        return np.where(np.isnan(row), np.nan, _TOP / 2)
    return np.asarray((row - known.min()) / (known.max() - known.min()) * _TOP)
