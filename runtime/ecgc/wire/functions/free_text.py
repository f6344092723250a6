"""These functions find and write facts in free text, such as comments, by regular expressions."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ecgc.wire import charsets
from ecgc.wire.binary.digits import format_number


def at_start(head: bytes, pattern: str) -> bool:
    """Say whether a file is text that starts so."""
    return bool(re.match(pattern, charsets.head_text(head[: 1 << 13]), re.IGNORECASE))


def is_text(head: bytes) -> bool:
    """Say whether a file starts with text that is not blank."""
    return bool(charsets.head_text(head[: 1 << 13]).strip())


def found(texts: Sequence[str | None], pattern: str) -> str | None:
    """Return what the pattern's groups take from the first text that has it."""
    for text in filter(None, texts):
        if match := re.search(pattern, text, re.IGNORECASE):
            return "".join(filter(None, match.groups())) or None
    return None


def number(texts: Sequence[str | None], pattern: str) -> float | None:
    try:
        return float((found(texts, pattern) or "").replace(",", "."))
    except ValueError:
        return None


def filled(template: str, value: float) -> str:
    """Put a number in the place of `{}`."""
    return template.replace("{}", format_number(float(f"{value:.12g}")))


def stating(texts: Sequence[str], pattern: str, label: str, value: str | None) -> list[str]:
    """Return the texts, so that the pattern finds this value: in place of another, or in a new last one."""
    if value is None or (found(texts, pattern) or "").lower() == value.lower():
        return list(texts)
    for index, text in enumerate(texts):
        if (match := re.search(pattern, text, re.IGNORECASE)) and match.lastindex:
            start, stop = match.span(match.lastindex)
            return [*texts[:index], text[:start] + value + text[stop:], *texts[index + 1 :]]
    return [*texts, label + value]


def listed(texts: Sequence[str | None], separator: str) -> str | None:
    """Join the texts that are there."""
    return separator.join(filter(None, texts)) or None


def lines(texts: Sequence[str]) -> list[str]:
    """Return each line of each text, but for the empty ones."""
    return [line for text in texts for line in text.splitlines() if line.strip()]


def at(head: bytes, offset: int, pattern: str) -> bool:
    """Say whether the bytes from an offset on, as Latin-1, start so."""
    return bool(re.match(pattern, head[offset : offset + 256].decode("latin-1")))


def lacks_any(numbers: Sequence[float | None]) -> bool:
    """Say whether one of them is absent or zero."""
    return not all(numbers)
