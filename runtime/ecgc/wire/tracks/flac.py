"""This module reads and writes FLAC streams through libsndfile, for WFDB's compressed signal files."""

from __future__ import annotations

import io
import tempfile
from collections.abc import Iterator
from typing import Any

import numpy as np

from ecgc.model import EcgError, ReadError
from ecgc.model.samples import Counts, Rows, Samples, picked
from ecgc.wire.blobs import CHUNK_BYTES, Blob

MAX_CHANNELS = 8

_SUBTYPES = {8: "PCM_S8", 16: "PCM_16", 24: "PCM_24"}
# The true rate is in the header, and may be one that FLAC cannot state.
_NOMINAL_RATE_HZ = 96000


def _library() -> Any:
    try:
        import soundfile
    except (ImportError, OSError) as error:
        raise EcgError(f"FLAC needs the package soundfile, and its library libsndfile: {error}") from None
    return soundfile


class _File:
    """What libsndfile needs of a file. It calls from C, where an exception would be lost."""

    def __init__(self, blob: Blob) -> None:
        self.blob, self.size, self.at = blob, blob.size, 0
        self.failure: EcgError | None = None

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> None:
        self.at = max(offset + (0, self.at, self.size)[whence], 0)

    def tell(self) -> int:
        return self.at

    def read(self, size: int) -> bytes:
        try:
            part = self.blob.read(self.at, self.at + size).tobytes()
        except EcgError as error:
            part, self.failure = b"", error
        self.at += len(part)
        return part


def opened(blob: Blob, channels: int, bits: int) -> Samples:
    """Return as many samples as can be decoded: a stream that is cut short still claims them all."""
    soundfile = _library()

    def use(work: Any) -> Any:
        file = _File(blob)
        try:
            with soundfile.SoundFile(file) as sound:
                return work(sound)
        except soundfile.SoundFileError as error:
            reason = getattr(error, "error_string", error)
            raise file.failure or ReadError(
                f"the file {blob.name!r} is no sound FLAC stream: {reason}"
            ) from None

    kind, subtype, found, length = use(lambda s: (s.format, s.subtype, s.channels, s.frames))
    width = next((width for width, name in _SUBTYPES.items() if name == subtype), 32)
    if kind != "FLAC" or found != channels or width > bits:
        raise ReadError(
            f"the file {blob.name!r} should be FLAC with {channels} channels of {bits} bits, "
            f"but is {kind} with {found} of {width}"
        )
    dtype = np.dtype(np.int16 if bits <= 16 else np.int32)

    def fetch(rows: Rows, start: int, stop: int) -> Counts:
        frames = use(lambda s: (s.seek(start), s.read(stop - start, dtype.name, always_2d=True))[1])
        if len(frames) < stop - start:
            raise ReadError(f"the file {blob.name!r} is damaged after sample {start + len(frames)}")
        return picked((frames >> 8 * dtype.itemsize - width).T, rows)

    def is_there(count: int) -> bool:
        try:
            fetch((0,), count - 1, count)
        except ReadError:
            return False
        return True

    good, bad = (length, length + 1) if length and is_there(length) else (0, min(length, 1 << 40))
    while bad - good > 1:
        middle = (good + bad) // 2
        good, bad = (middle, bad) if is_there(middle) else (good, middle)
    return Samples.fetched(fetch, channels, good, dtype)


def encoded(samples: Samples, bits: int) -> Iterator[bytes]:
    """The encoder goes back to its header at the end, so the stream passes through a temporary file."""
    with tempfile.TemporaryFile() as temporary:
        settings = (_NOMINAL_RATE_HZ, len(samples), _SUBTYPES[bits])
        with _library().SoundFile(temporary.fileno(), "w", *settings, format="FLAC", closefd=False) as sound:
            for block in samples.blocks("compressing"):
                sound.write(np.ascontiguousarray(block.T, np.int32) << 32 - bits)
        temporary.seek(0)
        while chunk := temporary.read(CHUNK_BYTES):
            yield chunk
