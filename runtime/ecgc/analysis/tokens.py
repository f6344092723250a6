"""This module encodes waves as a stream of 13 symbols with durations, in openecg's vocabulary 1.0."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ecgc.analysis.waves import ABSENT, Waves
from ecgc.dsp.checks import positive, whole_number
from ecgc.model import EcgError

_NAMES = ("<pad>", "<unk>", "iso", "pacer_spike", "P", "Q", "R", "S", "T", "U", "wide_QRS", "delta", "J_wave")
_CHARACTERS = "\u00b7?_*pqrstuwdj"
_UNKNOWN, _ISO, _SPIKE, _P, _Q, _R, _S, _T, _WIDE = 1, 2, 3, 4, 5, 6, 7, 8, 10
_QUANTUM_MS, _MAX_QUANTA, _WIDE_MS = 4, 255, 120


class Token(NamedTuple):
    id: int
    ms: float


class Tokens(Sequence[Token]):
    """A sequence of events, each a symbol's `id` and a duration in `ms`.

    Ids are only ever added, so packed streams stay readable. `names` has the symbols' names, by id.

    Args:
        events: Pairs of a symbol, by its id or its name, and a duration in milliseconds.

    Example:
        >>> ecgc.Tokens([("P", 100), ("iso", 60), ("R", 80)])[2]
        Token(id=6, ms=80)
    """

    version = "1.0"
    names = _NAMES
    """By id."""

    def __init__(self, events: Iterable[tuple[int | str, float]] = ()) -> None:
        """A symbol is given by its id or its name."""
        self._events = tuple(
            Token(whole_number(_NAMES.index(s) if s in _NAMES else s, "a symbol's id", 0, 255), _duration(ms))
            for s, ms in events
        )

    @classmethod
    def from_waves(cls, waves: Waves) -> Tokens:
        """Return the tokens of these waves. Durations are rounded to 4 ms so that the errors do not add up.

        Args:
            waves: What `delineate` returns, or a data set's annotated waves.

        Example:
            >>> ecgc.Tokens.from_waves(ecgc.datasets.simulate_labelled().waves["II"])[:7].compact()
            '_p_r_t_'
        """
        if not waves.num_samples:
            return cls()
        symbols = _painted(waves) if len(waves.qrs_peak) else np.array([_UNKNOWN], np.uint8)
        stops = np.append(np.flatnonzero(symbols[1:] != symbols[:-1]) + 1, waves.num_samples)
        ends = np.rint(stops * 1000 / waves.rate_hz / _QUANTUM_MS).astype(np.int64)
        # A run that would get nothing takes one quantum from those after it.
        numbers = np.arange(1, len(ends) + 1)
        ends = np.maximum.accumulate(np.maximum(ends - numbers, 0)) + numbers
        return cls(
            zip(
                symbols[np.append(0, stops[:-1])].tolist(),
                (np.diff(ends, prepend=0) * _QUANTUM_MS).tolist(),
                strict=True,
            )
        )

    @classmethod
    def unpack(cls, words: ArrayLike) -> Tokens:
        """Return the tokens of a packed stream. Adjacent words of one symbol become one event.

        Args:
            words: The 16-bit words that `pack` returns.

        Example:
            >>> list(ecgc.Tokens.unpack([0x0419]))
            [Token(id=4, ms=100)]
        """
        packed = np.asarray(words)
        if packed.ndim != 1 or (
            packed.size and (packed.dtype.kind not in "iu" or not 0 <= packed.min() <= packed.max() < 1 << 16)
        ):
            raise EcgError("a packed stream is a list of 16-bit words")
        if empty := [n for n, word in enumerate(packed.tolist()) if not word & 0xFF and word][:1]:
            raise EcgError(f"word {empty[0]} of the stream has no duration; is its byte order right?")
        runs = groupby(filter(None, packed.tolist()), lambda word: word >> 8)
        return cls((symbol, _QUANTUM_MS * sum(word & 0xFF for word in run)) for symbol, run in runs)

    def pack(self) -> NDArray[np.uint16]:
        """Return 16-bit words, each with an id in its high byte and 1 to 255 units of 4 ms in its low byte.

        Example:
            >>> hex(ecgc.Tokens([("P", 100)]).pack()[0])
            '0x419'
        """
        words: list[int] = []
        for symbol, ms in self:
            full, rest = divmod(max(round(ms / _QUANTUM_MS), 1), _MAX_QUANTA)
            words += [symbol << 8 | _MAX_QUANTA] * full + [symbol << 8 | rest] * bool(rest)
        return np.array(words, np.uint16)

    def compact(self) -> str:
        """Return one character for each event.

        Example:
            >>> ecgc.Tokens([("P", 100), ("iso", 60), ("R", 80)]).compact()
            'p_r'
        """
        return "".join(_character(symbol) for symbol, _ in self)

    def timed(self, step_ms: float = 20) -> str:
        """Return each event's character once for every step that it lasts, and at least once.

        Args:
            step_ms: The milliseconds for each character.

        Example:
            >>> ecgc.Tokens([("P", 100), ("iso", 60), ("R", 80)]).timed(step_ms=20)
            'ppppp___rrrr'
        """
        step_ms = positive(step_ms, "step_ms")
        return "".join(_character(symbol) * max(round(ms / step_ms), 1) for symbol, ms in self)

    def to_json(self) -> str:
        """Return the events as JSON text, each with its symbol's name and its milliseconds.

        Example:
            >>> ecgc.Tokens([("P", 100)]).to_json()
            '[{"sym": "P", "ms": 100}]'
        """
        return json.dumps(
            [{"sym": _NAMES[s] if s < len(_NAMES) else _NAMES[_UNKNOWN], "ms": ms} for s, ms in self]
        )

    def frames(self, frame_ms: float = 20) -> NDArray[np.uint8]:
        """Return the id of the symbol that covers most of each frame, or of a spike if one touches it.

        Args:
            frame_ms: The length of a frame, in milliseconds.

        Example:
            >>> ecgc.Tokens([("P", 100), ("iso", 50)]).frames(frame_ms=50).tolist()
            [4, 4, 2]
        """
        frame_ms, at = positive(frame_ms, "frame_ms"), 0.0
        covers: list[dict[int, float]] = [{} for _ in range(round(sum(ms for _, ms in self) / frame_ms))]
        for symbol, ms in self:
            for n in range(int(at // frame_ms), min(math.ceil((at + ms) / frame_ms), len(covers))):
                share = min(at + ms, (n + 1) * frame_ms) - max(at, n * frame_ms)
                covers[n][symbol] = covers[n].get(symbol, 0) + (math.inf if symbol == _SPIKE else share)
            at += ms
        return np.array([max(cover, key=cover.__getitem__, default=_ISO) for cover in covers], np.uint8)

    def __len__(self) -> int:
        return len(self._events)

    def __iter__(self) -> Iterator[Token]:
        return iter(self._events)

    @overload
    def __getitem__(self, index: int) -> Token: ...
    @overload
    def __getitem__(self, index: slice) -> Tokens: ...
    def __getitem__(self, index: int | slice) -> Token | Tokens:
        return Tokens(self._events[index]) if isinstance(index, slice) else self._events[index]

    def __eq__(self, other: object) -> bool:
        return self._events == other._events if isinstance(other, Tokens) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._events)

    def __repr__(self) -> str:
        return f"<Tokens: {self[:60].compact()}{'...' * (len(self) > 60)}>"


def _duration(ms: float) -> float:
    return int(ms) if positive(ms, "a duration").is_integer() else float(ms)


def _character(symbol: int) -> str:
    return _CHARACTERS[symbol if symbol < len(_CHARACTERS) else _UNKNOWN]


def _painted(waves: Waves) -> NDArray[np.uint8]:
    symbols = np.full(waves.num_samples, _ISO, np.uint8)
    for symbol, ons, offs in ((_P, waves.p_on, waves.p_off), (_T, waves.t_on, waves.t_off)):
        for on, off in zip(ons.tolist(), offs.tolist(), strict=True):
            if ABSENT not in (on, off):
                symbols[on : off + 1] = symbol
    # Experts mark only the largest deflection.
    named = (
        (waves.q_peak, waves.r_peak, waves.s_peak)
        if len(waves.r_peak)
        else np.full((3, len(waves.qrs_on)), ABSENT)
    )
    for on, off, q, r, s in np.column_stack((waves.qrs_on, waves.qrs_off, *named)).tolist():
        if ABSENT not in (on, off):
            is_wide = (off - on) * 1000 / waves.rate_hz > _WIDE_MS and q == s == ABSENT
            symbols[on : off + 1] = _WIDE if is_wide else _R
            if ABSENT not in (q, r):
                symbols[on : (q + r) // 2] = _Q
            if ABSENT not in (r, s):
                symbols[(r + s) // 2 : off + 1] = _S
    symbols[waves.spikes] = _SPIKE
    return symbols
