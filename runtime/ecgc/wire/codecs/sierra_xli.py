"""This codec implements Philips XLI, the waveform compression of Sierra ECG XML.

Each lead is one chunk of second-order prediction errors, split into high and low bytes and compressed with
10-bit LZW. All arithmetic wraps at 16 bits, so that any samples come back exactly.
"""

from __future__ import annotations

import struct
from collections.abc import Sequence
from typing import Any

import numpy as np

from ecgc.model import ReadError, WriteError
from ecgc.model.limits import check_expansion, check_leads
from ecgc.model.samples import Counts
from ecgc.wire.codecs import differences
from ecgc.wire.kernels import Kernel
from ecgc.wire.log import Warn

_HEADER = struct.Struct("<ihh")
_CODE_BITS = 10
_END = (1 << _CODE_BITS) - 1
_BIAS = 64
_MIN_CHUNKS = 16
_BAD_CODE, _NO_END, _TOO_LONG = -1, -2, -3


def decode(data: bytes, *, leads: int, samples: int, at_least: int, warn: Warn) -> list[Counts]:
    """Return the first `leads` chunks, each of about so many samples. A duration is rounded.

    Args:
        leads: How many chunks are read.
        samples: About how many samples each lead should have.
        at_least: The fewest samples that a lead may have.
    """
    room = 2 * min(max(samples, 0) * 2 + 1024, len(data) * _END)
    check_leads(leads)
    check_expansion(len(data), leads * room // 2)
    stream, out, table = np.frombuffer(data, np.uint8), np.empty(room, np.uint8), np.empty(2 * _END, np.int64)
    rows, at = [], 0
    for lead in range(leads):
        size, _, first_error = _HEADER.unpack_from(data, at) if len(data) - at >= _HEADER.size else (0, 0, 0)
        at += _HEADER.size
        if not 0 <= size <= len(data) - at:
            raise ReadError(
                f"needs {size + _HEADER.size} bytes, {len(data) - at + _HEADER.size} remain", path=f"[{lead}]"
            )
        length = _EXPAND.run(2 * samples, stream[at : at + size], table, out)
        if length < 0 or length % 2:
            reasons = {
                _BAD_CODE: "has an LZW code that is not defined",
                _NO_END: "ends before its last LZW code",
                _TOO_LONG: "expands far beyond the stated duration",
            }
            raise ReadError(reasons.get(length, "expands to an odd number of bytes"), path=f"[{lead}]")
        words = (out[: length // 2].astype(np.uint16) << 8 | out[length // 2 : length]).view(np.int16)
        words[3:] = _BIAS - words[2:-1]
        words[2:3] = ((-first_error & 0xFFFF) ^ 0x8000) - 0x8000
        rows.append(words)
        at += size
    if short := [len(row) for row in rows if len(row) < at_least]:
        warn(
            f"{len(short)} leads hold fewer than the {samples} samples of the duration, down to {min(short)}"
        )
    return differences.decode(rows, order=2)


def _expand(stream: Any, table: Any, out: Any) -> int:
    """An entry of the table is where its string stood in the output, and its length."""
    window = held = done = previous = 0
    defined = 256
    for byte in stream:
        window = (window << 8 | byte) & 0x3FFFF
        held += 8
        if held < _CODE_BITS:
            continue
        held -= _CODE_BITS
        code = window >> held & _END
        if code == _END:
            return done
        if previous and defined < _END:
            table[2 * defined], table[2 * defined + 1] = done - previous, previous + 1
            defined += 1
        if code >= defined:
            return _BAD_CODE
        previous = 1 if code < 256 else table[2 * code + 1]
        if done + previous > len(out):
            return _TOO_LONG
        if code < 256:
            out[done] = code
        else:
            source = table[2 * code]
            for step in range(previous):
                out[done + step] = out[source + step]
        done += previous
    return _NO_END


_EXPAND = Kernel(_expand)


def encode(rows: Sequence[Counts]) -> bytes:
    """Devices always write sixteen chunks, so flat ones make up the number."""
    if any(len(row) < 3 for row in rows):
        raise WriteError("prediction needs at least three samples")
    spare = _chunk(np.zeros(len(rows[0]), np.int16)) if rows else b""
    return b"".join(map(_chunk, rows)) + spare * (_MIN_CHUNKS - len(rows))


def _chunk(row: Counts) -> bytes:
    errors = -np.diff(row.astype(np.int64), 2)
    words = np.concatenate((row[:2], errors[1:] + _BIAS, [0])).astype(np.uint16)
    codes = np.array(_compressed((words >> 8).astype(np.uint8).tobytes() + words.astype(np.uint8).tobytes()))
    bits = (codes[:, None] >> np.arange(_CODE_BITS - 1, -1, -1) & 1).astype(np.uint8)
    payload = np.packbits(bits).tobytes().ljust((bits.size + _CODE_BITS) // 8, b"\0")
    return _HEADER.pack(len(payload), 1, int(errors[:1].astype(np.int16)[0])) + payload


def _compressed(data: bytes) -> list[int]:
    table: dict[int, int] = {}
    codes, current = [], data[0]
    for byte in data[1:]:
        longer = table.get(current << 8 | byte)
        if longer is None:
            if 256 + len(table) < _END:
                table[current << 8 | byte] = 256 + len(table)
            codes.append(current)
        current = byte if longer is None else longer
    return [*codes, current, _END]
