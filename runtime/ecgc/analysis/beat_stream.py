"""This module detects QRS complexes in a signal that arrives in chunks."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ecgc.analysis.beats import check_rate, detect_beats
from ecgc.analysis.detector import stages
from ecgc.analysis.source import source_of
from ecgc.dsp.checks import as_signal, positive
from ecgc.model import EcgError, Waveform


class BeatStream:
    """A QRS detector that takes a signal in chunks, and finds what `detect_beats` finds in the whole.

    Args:
        rate_hz: The sampling rate, in hertz.

    Example:
        >>> stream = ecgc.BeatStream(rate_hz=500)
        >>> found = [stream.push(chunk) for chunk in ecgc.datasets.simulate().rhythm.chunks(2)]
        >>> sum(map(len, found)) + len(stream.finish())
        10
    """

    latency_s = stages.AHEAD_S + 1
    """A beat is given at the latest when so much signal has followed it. `pending` need not wait."""

    def __init__(self, rate_hz: float) -> None:
        self.rate_hz = positive(rate_hz, "rate_hz")
        check_rate(self.rate_hz)
        self._chunks: list[NDArray[Any]] = []
        self._missing: int | None = None
        self._first = self._count = self._done_s = 0
        self._is_finished = False

    def push(self, chunk: Waveform | ArrayLike) -> NDArray[np.int64]:
        """Take the next samples, and return the beats that are now final, in samples from the start.

        Args:
            chunk: A Waveform, or an array of one lead or of leads x samples, of any length.

        Example:
            >>> beats = ecgc.BeatStream(500).push(ecgc.datasets.simulate(duration_s=15).rhythm)
            >>> len(beats)  # those of the last ten seconds may still change
            5
        """
        if self._is_finished:
            raise EcgError("this stream is finished; make a new one")
        if isinstance(chunk, Waveform):
            source = source_of(chunk, None, self.rate_hz)
            block, self._missing = source.read(0, source.length), source.missing
        else:
            block = np.atleast_2d(as_signal(chunk, is_chunk=True))
        if not block.size:
            return np.zeros(0, np.int64)
        if self._chunks and len(block) != len(self._chunks[0]):
            raise EcgError(f"this stream has {len(self._chunks[0])} leads, but the chunk has {len(block)}")
        self._chunks.append(block.copy())
        self._count += block.shape[1]
        settled_s = math.floor(self._count / self.rate_hz) - stages.AHEAD_S
        beats = self._up_to(settled_s)
        if settled_s > self._done_s:
            first, _ = stages.margins(settled_s, settled_s, self.rate_hz)
            self._chunks = [self._chunks[0][:, first - self._first :]]
            self._first, self._done_s = first, settled_s
        return beats

    def pending(self) -> NDArray[np.int64]:
        """Return the beats that are not yet final, in samples from the start. More signal may change them.

        Example:
            >>> stream = ecgc.BeatStream(500)
            >>> len(stream.push(ecgc.datasets.simulate().rhythm)), len(stream.pending())
            (0, 10)
        """
        if self._is_finished or not self._chunks:
            return np.zeros(0, np.int64)
        if self._count < self.rate_hz:
            return detect_beats(np.concatenate(self._chunks, 1), rate_hz=self.rate_hz).samples
        return self._up_to(math.ceil(self._count / self.rate_hz))

    def finish(self) -> NDArray[np.int64]:
        """End the stream, and return its last beats, in samples from the start.

        Example:
            >>> stream = ecgc.BeatStream(500)
            >>> len(stream.push(ecgc.datasets.simulate().rhythm)), len(stream.finish())
            (0, 10)
        """
        beats, self._is_finished = self.pending(), True
        return beats

    def _up_to(self, stop_s: int) -> NDArray[np.int64]:
        if stop_s <= self._done_s:
            return np.zeros(0, np.int64)
        self._chunks = [np.concatenate(self._chunks, 1)]
        job = stages.Job(self._chunks[0], self._first, self._done_s, stop_s)
        return stages.run(job, self._missing, self.rate_hz)[-1].samples
