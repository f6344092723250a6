"""This codec makes the letters of a tag's key one number, as the `tag` of a vendor block must be."""

from __future__ import annotations


def decode(key: str, *, size: int) -> int:
    """Return the number that the key's bytes spell, the first being the highest.

    Args:
        size: How many letters a key has.
    """
    return int.from_bytes(key.encode("latin-1").ljust(size), "big")


def encode(number: int, *, size: int) -> str | None:
    """Return the key of `size` letters, or None if the number is too large for one."""
    return number.to_bytes(size, "big").decode("latin-1") if 0 <= number < 1 << 8 * size else None
