"""This module stores three labels for every sample, as runs: the wave, the beat class and the rhythm."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ecgc.analysis.waves import Indices
from ecgc.dsp.checks import whole_number
from ecgc.model import EcgError

Layer = Literal["frame", "beat", "rhythm"]
Classes = NDArray[np.uint8]

NAMES: dict[Layer, tuple[str, ...]] = {
    "frame": ("other", "P", "QRS", "T", "paced_QRS"),
    "beat": ("none", "sinus", "vpc", "paced", "fusion", "unknown"),
    "rhythm": ("sinus", "avb", "paced", "afib", "bbb", "ventricular"),
}
_CHARACTERS = {"frame": "-pQtP", "beat": "-svpf?", "rhythm": "SAPFBV"}


class Event(NamedTuple):
    start: int
    stop: int
    id: int


class Runs(NamedTuple):
    """One layer, at a few bytes for each change. Neighbours differ."""

    starts: Indices
    classes: Classes

    @classmethod
    def of(cls, starts: Indices, classes: Indices | Classes, length: int) -> Runs:
        """Of runs with one start the last counts."""
        kept = starts < np.minimum(np.append(starts[1:], length), length)[: len(starts)]
        starts, classes = starts[kept], classes[kept]
        changes = np.diff(classes.astype(np.int64), prepend=-1) != 0
        return cls(starts[changes], classes[changes].astype(np.uint8))

    def painted_over(self, spans: Indices, classes: Indices | Classes | int, length: int) -> Runs:
        """Spans are rows of a start and a stop, in order and apart."""
        starts = np.union1d(self.starts, spans)
        under = np.append(self.classes, 0)[np.searchsorted(self.starts, starts, "right") - 1]
        numbers = np.searchsorted(spans[:, 1], starts, "right")
        over = np.append(np.broadcast_to(classes, len(spans)), 0)[numbers]
        return Runs.of(
            starts, np.where(np.append(spans[:, 0], length)[numbers] <= starts, over, under), length
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Layers:
    """Three labels for every sample. They become arrays on first use; `events` and `window` need none.

    Attributes:
        rate_hz: The sampling rate, in hertz.
        num_samples: The length of each layer, in samples.
        margin: The number of samples at each end that are labelled, but not to be trusted.
        names: The names of each layer's classes, by id. A rhythm of 255 says that none can be seen.
    """

    rate_hz: float
    num_samples: int
    margin: int = 0
    _runs: dict[Layer, Runs]

    names = NAMES

    def _layer(self, layer: Layer) -> Runs:
        if layer not in self._runs:
            raise EcgError(f"the layers are frame, beat and rhythm, not {layer!r}")
        return self._runs[layer]

    def _painted(self, layer: Layer) -> Classes:
        starts, classes = self._layer(layer)
        painted = np.repeat(classes, np.diff(starts, append=self.num_samples))
        painted.flags.writeable = False
        return painted

    @cached_property
    def frame(self) -> Classes:
        """The id of each sample's wave: other, P, QRS, T or paced_QRS."""
        return self._painted("frame")

    @cached_property
    def beat(self) -> Classes:
        """The id of each sample's beat class, which is 0 outside the QRS complexes."""
        return self._painted("beat")

    @cached_property
    def rhythm(self) -> Classes:
        """The id of each sample's rhythm, or 255 where none can be seen."""
        return self._painted("rhythm")

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Classes:
        """numpy sees 3 x samples."""
        if copy is False:
            raise ValueError("the layers are separate arrays, so there is no stack without a copy")
        return np.array((self.frame, self.beat, self.rhythm), dtype)

    def unified(self) -> Classes:
        """Return frame and beat as one id for each sample: other, P, T, sinus, vpc, paced, fusion, unknown.

        Example:
            >>> sorted(set(ecgc.label(ecgc.datasets.simulate(), "II").unified().tolist()))
            [0, 1, 2, 3]
        """
        waves, complexes = np.array([0, 1, 7, 2, 7], np.uint8), np.array([7, 3, 4, 5, 6, 7], np.uint8)
        return np.where(self.beat > 0, complexes[self.beat], waves[self.frame])

    @property
    def trusted(self) -> slice:
        """The samples inside the margins."""
        return (
            slice(self.margin, self.num_samples - self.margin)
            if self.num_samples > 2 * self.margin
            else slice(0, 0)
        )

    def events(
        self, layer: Layer, *, without: int | Iterable[int] = (), trusted: bool = False
    ) -> list[Event]:
        """Return the runs of a layer, each with its `start` and `stop` in samples and its class `id`.

        Args:
            layer: `frame`, `beat` or `rhythm`.
            without: The id or ids to leave out.
            trusted: Cut the runs to the samples inside the margins. They keep their positions.

        Example:
            >>> len(ecgc.label(ecgc.datasets.simulate(), "II").events("beat", without=0))
            10
        """
        starts, classes = self._layer(layer)
        band = self.trusted if trusted else slice(0, self.num_samples)
        edges = np.append(starts, self.num_samples).clip(band.start, band.stop)
        kept = (edges[:-1] < edges[1:]) & ~np.isin(
            classes, list(without) if isinstance(without, Iterable) else without
        )
        return list(map(Event, edges[:-1][kept].tolist(), edges[1:][kept].tolist(), classes[kept].tolist()))

    def text(self, layer: Layer, step: int = 5) -> str:
        """Return a layer as text, with a character for each class.

        Args:
            layer: `frame`, `beat` or `rhythm`.
            step: The number of samples for each character.

        Example:
            >>> ecgc.label(ecgc.datasets.simulate(), "II").text("rhythm", step=500)
            'SSSSSSSSSS'
        """
        starts, classes = self._layer(layer)
        places = np.arange(0, self.num_samples, whole_number(step, "step", 1))
        characters = np.frombuffer(_CHARACTERS[layer].ljust(256, "?").encode(), np.uint8)
        return bytes(characters[classes[np.searchsorted(starts, places, "right") - 1]]).decode()

    def window(self, start: int, stop: int) -> Layers:
        """Return the labels of some samples, counted from 0 and without a margin.

        Args:
            start: The first sample.
            stop: The sample after the last.

        Example:
            >>> ecgc.label(ecgc.datasets.simulate(), "II").window(1000, 1500)
            <Layers: 500 samples at 500 Hz>
        """
        start, stop, _ = slice(start, stop).indices(self.num_samples)
        length = max(stop - start, 0)
        runs = {
            name: Runs.of((starts - start).clip(0), classes, length)
            for name, (starts, classes) in self._runs.items()
        }
        return Layers(rate_hz=self.rate_hz, num_samples=length, _runs=runs)

    def inner(self) -> Layers:
        """Return the labels of the trusted samples, which are those inside the margins.

        Example:
            >>> ecgc.label(ecgc.datasets.simulate(), "II").inner()
            <Layers: 3000 samples at 500 Hz>
        """
        return self.window(self.trusted.start, self.trusted.stop)

    def __len__(self) -> int:
        return self.num_samples

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.num_samples} samples at {self.rate_hz:g} Hz>"
