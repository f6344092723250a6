"""This codec passes on a unique identifier (PS3.5 section 9.1). It reads any, but writes only a valid one."""

from __future__ import annotations

import re

_VALID = re.compile(r"[0-2](\.(0|[1-9][0-9]*))+")
_MAX_LENGTH = 64


def decode(text: str) -> str:
    return text


def encode(uid: str) -> str | None:
    return uid if len(uid) <= _MAX_LENGTH and _VALID.fullmatch(uid) else None
