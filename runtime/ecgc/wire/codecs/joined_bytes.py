"""This codec joins a stream of bytes that is stored in several pieces."""

from __future__ import annotations

from collections.abc import Sequence

from ecgc.model import WriteError


def decode(pieces: Sequence[bytes]) -> bytes:
    return b"".join(pieces)


def encode(data: bytes, *, size: int) -> list[bytes]:
    """Cut the bytes into pieces.

    Args:
        size: How many bytes each piece but the last has.
    """
    if size < 1:
        raise WriteError(f"a piece cannot have {size} bytes")
    return [data[at : at + size] for at in range(0, len(data), size)]
