"""This codec reads and writes WFDB annotation files in the MIT format.

An annotation is a 16-bit word with a 6-bit code and a 10-bit time step. The five highest codes are not
annotations: SKIP bridges a long step, and NUM, SUB, CHN and AUX add to the annotation before them.
"""

from __future__ import annotations

import re
import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecgc.model import ReadError
from ecgc.wire import charsets
from ecgc.wire.binary.digits import format_number
from ecgc.wire.log import Warn
from ecgc.wire.options import how_to_give

_NOTE, _LAST_MARK = 22, 49
_SKIP, _NUMBER, _SUBTYPE, _CHANNEL, _TEXT = range(59, 64)
_MAX_STEP, _MAX_SKIP, _MAX_TEXT_LENGTH = 1023, (1 << 31) - 1, 255
_MAX_POSITION = 1 << 40
_USUAL_RATE_HZ = 250
_RATE = "## time resolution: "
_OPENING, _CLOSING = "## annotation type definitions", "## end of definitions"
_DEFINITION = re.compile(r"([0-9]{1,2})\s+(\S+)")


@dataclass(frozen=True)
class Symbol:
    code: int
    label: str
    kind: str


class Decoded(NamedTuple):
    positions: list[int]
    labels: list[str | None]
    kinds: list[str | None]
    texts: list[str | None]
    channels: list[int]
    subtypes: list[int]
    numbers: list[int]
    rate_hz: float


class _Walk(NamedTuple):
    is_mark: NDArray[np.bool_]
    steps: NDArray[np.int64]
    additions: list[tuple[int, int, Any]]
    """The word, code and value of each."""
    end: int | None
    """The word that closes the file."""


def _walked(data: bytes) -> tuple[NDArray[Any], _Walk]:
    """Only the few words that are no plain marks need a loop."""
    words = np.frombuffer(data, "<u2", len(data) // 2)
    codes, steps = words >> 10, (words & _MAX_STEP).astype(np.int64)
    special = np.flatnonzero((codes >= _SKIP) | (words == 0))
    is_mark, additions, free, end = np.ones(len(words), bool), [], 0, None
    skips: list[tuple[int, int]] = []
    for at, word in zip(special.tolist(), words[special].tolist(), strict=True):
        if at < free:
            continue
        code, value = word >> 10, word & _MAX_STEP
        free = at + 1 + (2 if code == _SKIP else (value % 256 + 1) // 2 if code == _TEXT else 0)
        if not word or free > len(words):
            is_mark[at:], end = False, None if word else at
            break
        is_mark[at:free] = False
        if code == _SKIP:
            high, low = struct.unpack_from("<hH", data, 2 * at + 2)
            skips.append((at, (high << 16) + low))
        else:
            additions.append(
                (at, code, data[2 * at + 2 : 2 * at + 2 + value % 256] if code == _TEXT else value)
            )
    steps *= is_mark
    for at, step in skips:
        steps[at] = step
    return codes, _Walk(is_mark & (codes > 0), steps, additions, end)


def decode(
    data: bytes, *, symbols: Sequence[Symbol], known_rate_hz: float | None = None, warn: Warn
) -> Decoded:
    """Return the position and the fields of each mark.

    Args:
        symbols: The code, label and meaning of each standard annotation.
        known_rate_hz: The sampling rate of the record. A rate that the file states counts before it.
    """
    all_codes, walk = _walked(data)
    where = np.flatnonzero(walk.is_mark)
    codes, positions = all_codes[where], np.cumsum(walk.steps)[where]
    if len(codes) and codes.max() > _LAST_MARK:
        raise ReadError(
            f"expected codes up to {_LAST_MARK}, found {codes.max()}", offset=2 * int(where[codes.argmax()])
        )
    if walk.end is None and data:
        warn("has no end mark, so it may be cut short")
    elif data[2 * (walk.end or 0) :].strip(b"\0"):
        warn(f"has {len(data) - 2 * (walk.end or 0) - 2} more bytes after its end mark")
    texts: list[str | None] = [None] * len(codes)
    changes: dict[int, dict[int, int]] = {_NUMBER: {}, _SUBTYPE: {}, _CHANNEL: {}}
    owners = np.searchsorted(where, [at for at, _, _ in walk.additions]).tolist()
    for owner, (_, code, value) in zip(owners, walk.additions, strict=True):
        if owner and code == _TEXT:
            texts[owner - 1] = _text(value)
        elif owner:
            changes[code][owner - 1] = value & 0xFF if code == _CHANNEL else (value & 0xFF ^ 0x80) - 0x80
    labels, kinds = (
        np.array([f"[{code}]" for code in range(_LAST_MARK + 1)], object),
        np.full(_LAST_MARK + 1, None),
    )
    for symbol in symbols:
        labels[symbol.code], kinds[symbol.code] = symbol.label, symbol.kind
    first, rate_hz = _preamble(codes, positions, texts, labels, kinds, warn)
    if not (rate_hz or known_rate_hz):
        warn(f"states no rate, so {_USUAL_RATE_HZ} Hz was taken; give {how_to_give('rate_hz')}")
    subtypes = [0] * len(codes)
    for owner, value in changes[_SUBTYPE].items():
        subtypes[owner] = value
    channels, numbers = (_held(changes[code], len(codes))[first:] for code in (_CHANNEL, _NUMBER))
    shown = (labels[codes[first:]].tolist(), kinds[codes[first:]].tolist())
    return Decoded(
        positions[first:].tolist(),
        *shown,
        texts[first:],
        channels,
        subtypes[first:],
        numbers,
        rate_hz or known_rate_hz or _USUAL_RATE_HZ,
    )


def _text(raw: bytes) -> str | None:
    raw = raw.partition(b"\0")[0]
    try:
        return raw.decode() or None
    except UnicodeDecodeError:
        return raw.decode("latin-1")


def _held(changes: dict[int, int], count: int) -> list[int]:
    """A value holds from the mark that sets it on."""
    starts = [0, *changes, count]
    held: list[int] = []
    for value, start, stop in zip([0, *changes.values()], starts, starts[1:], strict=False):
        held += [value] * (stop - start)
    return held


def _preamble(
    codes: NDArray[Any],
    positions: NDArray[Any],
    texts: list[str | None],
    labels: NDArray[Any],
    kinds: NDArray[Any],
    warn: Warn,
) -> tuple[int, float | None]:
    """Notes at sample 0 may state the rate and define labels. Returns how many do, and the rate."""
    rate_hz, defining, count = None, False, 0
    while count < len(codes) and codes[count] == _NOTE and not positions[count]:
        text = (texts[count] or "").strip()
        if text.startswith(_RATE):
            match = re.match(r"[0-9]{1,9}\.?[0-9]*", text.removeprefix(_RATE))
            if not (rate_hz := float(match[0]) if match else None):
                warn("states a rate that is no number above zero")
        elif text in (_OPENING, _CLOSING):
            defining = text == _OPENING
        elif defining and (match := _DEFINITION.match(text)) and int(match[1]) <= _LAST_MARK:
            labels[int(match[1])], kinds[int(match[1])] = match[2], None
        else:
            break
        count += 1
    return count, rate_hz or None


def encode(
    positions: Sequence[int],
    *,
    labels: Sequence[str | None],
    kinds: Sequence[str | None],
    texts: Sequence[str | None],
    channels: Sequence[int],
    subtypes: Sequence[int],
    numbers: Sequence[int],
    rate_hz: float,
    symbols: Sequence[Symbol],
) -> bytes:
    """Write the marks in time order. One that no symbol stands for gets a free code, or else is a note.

    Args:
        labels: The symbol of each mark.
        kinds: What each mark means, for one whose label is no symbol.
        texts: The AUX text of each mark.
        channels: The CHN field of each mark.
        subtypes: The SUB field of each mark.
        numbers: The NUM field of each mark.
        rate_hz: The rate in which the positions count.
    """
    codes, defined = _codes(labels, kinds, symbols)
    opening = [f"{_RATE}{format_number(rate_hz)}"]
    if defined:
        opening += [_OPENING, *(f"{code} {label} {label}" for label, code in defined.items()), _CLOSING]
    pieces = [piece for text in opening for piece in (_word(_NOTE, 0), _encoded_text(text))]
    # A step back and a word of no code forward keep a note of our caller's apart from those.
    pieces.append(_word(_SKIP, 0) + b"\xff\xff\xff\xff" + _word(0, 1))
    at, channel, number = 0, 0, 0
    for mark in sorted(range(len(positions)), key=positions.__getitem__):
        if abs(positions[mark]) > _MAX_POSITION:
            continue
        code = codes[labels[mark], kinds[mark]]
        pieces += _stepped(code or _NOTE, positions[mark] - at)
        at = positions[mark]
        pieces += [_word(_SUBTYPE, subtypes[mark] & 0xFF)] * bool(subtypes[mark])
        pieces += [_word(_CHANNEL, channels[mark] & 0xFF)] * (channels[mark] != channel)
        pieces += [_word(_NUMBER, numbers[mark] & 0xFF)] * (numbers[mark] != number)
        channel, number = channels[mark], numbers[mark]
        if text := texts[mark] or (None if code else labels[mark] or kinds[mark]):
            pieces.append(_encoded_text(text))
    return b"".join([*pieces, _word(0, 0)])


_Name = tuple[str | None, str | None]


def _codes(
    labels: Sequence[str | None], kinds: Sequence[str | None], symbols: Sequence[Symbol]
) -> tuple[dict[_Name, int | None], dict[str, int]]:
    """Formats use the same letters for different things, so a mark's kind counts before its label."""
    taken = {symbol.code for symbol in symbols}
    free = [code for code in range(_LAST_MARK, 0, -1) if code not in taken]
    codes: dict[_Name, int | None] = {}
    defined: dict[str, int] = {}
    for label, kind in dict.fromkeys(zip(labels, kinds, strict=True)):
        similar = [symbol for symbol in symbols if symbol.kind == kind] or [
            s for s in symbols if s.label == label
        ]
        code = next(
            (symbol.code for symbol in similar if symbol.label == label), similar[0].code if similar else None
        )
        if code is None and label and re.fullmatch("[!-~]{1,20}", label) and (label in defined or free):
            code = defined[label] = defined.get(label) or free.pop()
        codes[label, kind] = code
    return codes, defined


def _word(code: int, value: int) -> bytes:
    return (code << 10 | value).to_bytes(2, "little")


def _stepped(code: int, step: int) -> Iterator[bytes]:
    while not 0 <= step <= _MAX_STEP:
        skip = max(min(step, _MAX_SKIP), -_MAX_SKIP)
        yield _word(_SKIP, 0) + struct.pack("<hH", skip >> 16, skip & 0xFFFF)
        step -= skip
    yield _word(code, step)


def _encoded_text(text: str) -> bytes:
    raw = text.replace("\0", " ").encode(errors="replace")[:_MAX_TEXT_LENGTH].decode(errors="ignore").encode()
    return _word(_TEXT, len(raw)) + raw + bytes(len(raw) % 2)


def are_plausible(head: bytes, is_whole: bool) -> bool:
    """The format has no signature. But its words must follow one another, up to an end mark."""
    codes, walk = _walked(head)
    marks, last = codes[walk.is_mark], len(head) // 2 - 1
    if (
        walk.end != (last if is_whole else None)
        or len(head) % 2
        or not len(marks)
        or marks.max() > _LAST_MARK
    ):
        return False
    # Samples near zero look like words of no code, and any text like marks, even if it is damaged.
    null_codes = int(((codes == 0) & (walk.steps > 0)).sum())
    return null_codes <= 1 + len(marks) // 100 and (
        is_whole or not (_is_mostly_ascii(head) or charsets.head_text(head))
    )


def _is_mostly_ascii(head: bytes) -> bool:
    return 10 * len(head.translate(None, b"\t\n\r" + bytes(range(0x20, 0x7F)))) < len(head)
