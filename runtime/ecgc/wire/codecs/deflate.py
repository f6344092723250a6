"""This codec compresses bytes with deflate (RFC 1951), in a zlib or gzip wrapper or with none."""

from __future__ import annotations

import zlib
from typing import Literal

from ecgc.model import ReadError
from ecgc.model.limits import check_expansion, max_decoded_bytes

Wrapper = Literal["zlib", "gzip", "none"]

_WINDOW_BITS = {"zlib": zlib.MAX_WBITS, "gzip": zlib.MAX_WBITS | 16, "none": -zlib.MAX_WBITS}


def decode(data: bytes, *, wrapper: Wrapper = "zlib") -> bytes:
    """Whatever follows the stream is taken for padding.

    Args:
        wrapper: The header and checksum around the stream.
    """
    inflater = zlib.decompressobj(_WINDOW_BITS[wrapper])
    try:
        inflated = inflater.decompress(data, max_decoded_bytes(len(data)) + 1)
    except zlib.error as error:
        raise ReadError(f"the deflated data is damaged: {error}") from None
    check_expansion(len(data), len(inflated))
    if not inflater.eof:
        raise ReadError("the deflated data is cut short")
    return inflated


def encode(data: bytes, *, wrapper: Wrapper = "zlib") -> bytes:
    return zlib.compress(data, wbits=_WINDOW_BITS[wrapper])
