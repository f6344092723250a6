"""This module keeps the names that modules compiled by ecgc 0.1 use for a second binary parser.

That parser never runs now. Such a module calls `wire.skimmed(reader, skim) or parser(reader)`, and so
takes its ordinary parser.
"""

from __future__ import annotations

from typing import NoReturn

Stored = bytes
blank = object.__new__


class NotSoundError(Exception):
    """Tells a module to take its ordinary parser."""


def skimmed(reader: object, skim: object) -> None:
    return None


def sound_text(*arguments: object) -> NoReturn:
    raise NotSoundError


parts_of = sound_text
