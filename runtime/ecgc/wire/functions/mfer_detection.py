"""This module recognises an MFER (ISO 22077) file that has no preamble, by walking its TLV items."""

from __future__ import annotations

from collections.abc import Sequence

_MIN_USUAL_ITEMS = 3


def reaches(head: bytes, goal: int, numbered: int, usual: Sequence[int]) -> bool:
    """Say whether short items, several of the `usual` tags among them, lead up to the tag `goal`.

    The tag `numbered` has a number before its length. A length above 0x80 counts the bytes of the length.
    """
    at, seen = 0, set[int]()
    while at + 3 < len(head) and head[at] != goal and (head[at] or seen):
        seen.add(tag := head[at])
        at += 1 + (tag == numbered)
        more = head[at] - 0x80 if tag else -1
        if more > 4:
            return False
        at += (
            1 + more + int.from_bytes(head[at + 1 : at + 1 + more])
            if more >= 0
            else (1 + head[at]) * bool(tag)
        )
    return (
        head[at : at + 1] == bytes([goal])
        and head[0] in usual
        and len(seen.intersection(usual)) >= _MIN_USUAL_ITEMS
    )
