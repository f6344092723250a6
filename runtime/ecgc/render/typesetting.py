"""This module measures, wraps and draws text, in whichever installed font has its characters.

Text is never interpreted as TeX or mathematics, and it stays selectable in the file.
"""

from __future__ import annotations

import contextlib
import unicodedata
from functools import cache, lru_cache
from typing import Any

from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import FT2Font
from matplotlib.textpath import text_to_path

MM_PER_POINT = 25.4 / 72
_OWN_FONT, _NO_GLYPH = "DejaVu Sans", "\N{WHITE SQUARE}"
_MAX_LINE_LENGTH = 400


@lru_cache(4096)
def _family_with(character: str) -> str | None:
    return next((name for name in _families() if ord(character) in _codes(name)), None)


@cache
def _families() -> dict[str, str]:
    """Their files: the font that comes with matplotlib, then those without serifs, then the rest."""
    plain = (
        f for f in font_manager.fontManager.ttflist if f.weight in (400, "normal") and f.style == "normal"
    )
    files = {font.name: font.fname for font in plain if not font.name.startswith(("cm", "Last"))}
    order = sorted(files, key=lambda name: (name != _OWN_FONT, "Mono" in name, "Sans" not in name, name))
    return {name: files[name] for name in order}


@cache
def _codes(family: str) -> frozenset[int]:
    with contextlib.suppress(OSError, RuntimeError, ValueError):
        font = FT2Font(_families()[family])
        return frozenset(font.get_charmap() if font.scalable else ())
    return frozenset()


class Typesetter:
    def __init__(self) -> None:
        self.lacks_letters = False

    def printable(self, text: str) -> str:
        """Without control characters, and with a box for a letter that no font has."""
        kept = (" " if c.isspace() else c for c in unicodedata.normalize("NFC", text))
        letters = [c for c in kept if c.isprintable() or c in "\u200c\u200d"]
        self.lacks_letters |= not all(map(_family_with, letters))
        return "".join(c if _family_with(c) else _NO_GLYPH for c in letters)

    def _font(self, text: str, size: float, bold: bool) -> FontProperties:
        families = list(dict.fromkeys([_OWN_FONT, *filter(None, map(_family_with, text))]))
        weight = "bold" if bold and len(families) == 1 else "normal"
        return FontProperties(family=families, style="normal", weight=weight, size=size)

    def width_mm(self, text: str, size: float, bold: bool = False) -> float:
        text = self.printable(text)
        width = text_to_path.get_text_width_height_descent(text, self._font(text, size, bold), False)[0]
        return width * MM_PER_POINT

    def _fitting(self, text: str, width_mm: float, size: float, bold: bool) -> int:
        """How many characters fit, and at least one."""
        low, high = 1, min(len(text), _MAX_LINE_LENGTH)
        if self.width_mm(text[:high], size, bold) <= width_mm:
            return high
        while low < high:
            middle = (low + high + 1) // 2
            fits = self.width_mm(text[:middle], size, bold) <= width_mm
            low, high = (middle, high) if fits else (low, middle - 1)
        return low

    def wrapped(self, text: str, width_mm: float, size: float) -> list[str]:
        lines, rest = [], " ".join(self.printable(text).split())
        while rest:
            count = self._fitting(rest, width_mm, size, False)
            space = rest.rfind(" ", count // 2, count + 1) if count < len(rest) else -1
            count = space if space > 0 else count
            lines.append(rest[:count])
            rest = rest[count:].lstrip()
        return lines

    def put(
        self,
        axes: Axes,
        x: float,
        y: float,
        text: str,
        size: float,
        room_mm: float,
        bold: bool = False,
        **look: Any,
    ) -> None:
        """One line on the baseline `y`. What is too long for its room is set smaller, and then cut."""
        if not (text := self.printable(text[: _MAX_LINE_LENGTH + 1])):
            return
        size = max(min(size, 0.99 * size * room_mm / (self.width_mm(text, size, bold) or 1)), 0.7 * size)
        if self._fitting(text, room_mm, size, bold) < len(text):
            text = (
                text[: self._fitting(text, room_mm - size * MM_PER_POINT, size, bold)]
                + "\N{HORIZONTAL ELLIPSIS}"
            )
        font = self._font(text, size, bold)
        look.setdefault("color", "black")
        axes.text(x, y, text, fontproperties=font, parse_math=False, usetex=False, **look)
