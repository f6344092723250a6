"""This codec joins the diagnosis statements of GE MUSE XML into lines; a flag marks the end of each."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ecgc.wire.codecs._arguments import check_as_many


class Fragments(NamedTuple):
    texts: list[str | None]
    marks: list[str | None]


def decode(texts: Sequence[str | None], *, marks: Sequence[str | None]) -> list[str]:
    """Return the lines.

    Args:
        marks: The flag of each fragment. One that has a flag ends its line.
    """
    check_as_many(texts=texts, marks=marks)
    lines: list[list[str]] = [[]]
    for text, mark in zip(texts, marks, strict=True):
        lines[-1] += [text] if text else []
        if mark:
            lines.append([])
    return [" ".join(line) for line in lines if line]


def encode(lines: Sequence[str], *, marks: Sequence[str | None], mark: str) -> Fragments:
    """Make each line one fragment.

    Args:
        mark: The flag that is written.
    """
    return Fragments(list(lines), [mark] * len(lines))
