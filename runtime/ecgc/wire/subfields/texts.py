"""These classes read and write the subfields of a text, by one pattern for all of it or by one for each."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any, Generic, TypeVar

from ecgc.wire.binary.digits import format_number
from ecgc.wire.log import Warn
from ecgc.wire.subfields.patterns import Pattern

T = TypeVar("T")

# Each value that can match anything multiplies the time that a long text takes to fail.
_MAX_LENGTH_BY_OPEN_VALUES = (1 << 24, 1 << 20, 1 << 12, 1 << 9)


class _Subfields(Generic[T]):
    def __init__(
        self,
        cls: Callable[..., T],
        types: Mapping[str, type[str | int | float]],
        classes: Mapping[str, str] | None,
    ) -> None:
        self._cls, self._types, self._classes = cls, types, classes or {}

    def _typed(self, texts: Mapping[Hashable, str], warn: Warn) -> T:
        values: dict[str, Any] = {}
        for name, kind in self._types.items():
            if name in texts:
                values[name] = texts[name] if kind is str else _number(texts[name], whole=kind is int)
                if values[name] is None:
                    warn(f"has a {name} that is not a {'whole ' * (kind is int)}number")
        return self._cls(**values)

    def _spelled(self, subfields: T) -> dict[Hashable, str]:
        values = {name: getattr(subfields, name) for name in self._types}
        texts = {name: _spelling(value) for name, value in values.items() if value is not None}
        return {name: text for name, text in texts.items() if text}


def _number(text: str, *, whole: bool) -> float | None:
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return None
    if not math.isfinite(value) or (whole and not value.is_integer()):
        return None
    return (int(text) if text.isdecimal() and len(text) < 20 else int(value)) if whole else value


def _max_length(pattern: Pattern) -> int:
    return _MAX_LENGTH_BY_OPEN_VALUES[min(sum(kind == "text" for kind in pattern.kinds.values()), 3)]


def _spelling(value: str | float) -> str:
    if isinstance(value, float):
        return format_number(float(f"{value:.15g}")) if math.isfinite(value) else ""
    return " ".join(str(value).splitlines()).strip()


class PatternedText(_Subfields[T]):
    """A text that has the form of a pattern. Any of the patterns is read, and the first is written.

    `absent` is the word for no value, `space` what stands for a space within a word, and `size` the most
    characters that are written.
    """

    def __init__(
        self,
        cls: Callable[..., T],
        types: Mapping[str, type[str | int | float]],
        patterns: Sequence[str],
        *,
        classes: Mapping[str, str] | None = None,
        absent: str = "",
        space: str = "",
        size: int | None = None,
    ) -> None:
        super().__init__(cls, types, classes)
        self._texts, self._absent, self._space, self._size = patterns, absent, space, size

    @cached_property
    def _patterns(self) -> list[Pattern]:
        return [Pattern(text, self._classes) for text in self._texts]

    def read(self, text: str | None, warn: Warn) -> T:
        if not (text := (text or "").strip()):
            return self._cls()
        for pattern in self._patterns:
            if len(text) <= _max_length(pattern) and (found := pattern.read(text)) is not None:
                return self._typed(self._unescaped(found, pattern), warn)
        # The text is not quoted, as it may hold a name.
        warn(f"does not have the form '{self._texts[0]}'")
        return self._cls()

    def _unescaped(self, found: dict[Hashable, str], pattern: Pattern) -> dict[Hashable, str]:
        words = {name for name in found if pattern.kinds[str(name)] != "text"}
        return {
            name: text.replace(self._space, " ") if self._space and name in words else text
            for name, text in found.items()
            if name not in words or text != self._absent
        }

    def write(self, subfields: T) -> str | None:
        """Return the text, or None if it would say nothing or could not be read again."""
        pattern, texts = self._patterns[0], self._spelled(subfields)
        if not texts and not self._absent:
            return None
        for name, kind in pattern.kinds.items():
            if kind == "word" and name in texts:
                texts[name] = re.sub(r"\s+", self._space or "_", texts[name])
        if self._absent:
            texts = dict.fromkeys(pattern.names_written(texts), self._absent) | texts
        text = pattern.write(self._shortened(texts)).strip()
        return text if any(each.read(text) is not None for each in self._patterns) else None

    def _shortened(self, texts: dict[Hashable, str]) -> dict[Hashable, str]:
        """Make the longest texts give way, so that nothing but free text at the end is cut off."""
        pattern = self._patterns[0]
        kept = {name: text for name, text in texts.items() if name != pattern.trailing_text}
        flexible = [name for name in kept if self._types.get(str(name)) is str]
        for _ in range(len(pattern.write(kept)) - self._size if self._size and flexible else 0):
            longest = max(flexible, key=lambda name: len(kept[name]))
            kept[longest] = kept[longest][:-1] or kept[longest]
        return texts | kept


class _Extracted(_Subfields[T]):
    """Subfields that each have patterns of their own, and may stand anywhere or nowhere.

    `synonyms` has, for a subfield with a code table, the code that is written for each code in lower case.
    """

    def __init__(
        self,
        cls: Callable[..., T],
        types: Mapping[str, type[str | int | float]],
        patterns: Mapping[str, Sequence[str]],
        *,
        classes: Mapping[str, str] | None = None,
        separator: str = "",
        synonyms: Mapping[str, Mapping[str, str]] | None = None,
    ) -> None:
        super().__init__(cls, types, classes)
        self._texts, self._separator, self._synonyms = patterns, separator, synonyms or {}

    @cached_property
    def _patterns(self) -> dict[str, list[Pattern]]:
        return {name: [Pattern(text, self._classes) for text in texts] for name, texts in self._texts.items()}

    def _find(self, name: str, items: Sequence[str]) -> tuple[int, re.Match[str]] | None:
        for index, item in enumerate(items):
            for pattern in self._patterns[name]:
                if (match := pattern.search(item)) and match["value"]:
                    return index, match
        return None

    def _read(self, items: Sequence[str], warn: Warn) -> T:
        found = {name: self._find(name, items) for name in self._texts} if items else {}
        return self._typed({name: place[1]["value"].strip() for name, place in found.items() if place}, warn)

    def _remainder(self, items: Sequence[str]) -> list[str]:
        """Return the items that say more than the subfields which were found in them."""
        left = list(items)
        for name in self._texts:
            if place := self._find(name, items):
                left[place[0]] = left[place[0]].replace(place[1][0], " ", 1)
        return [" ".join(item.split()) for item in left if any(map(str.isalnum, item))]

    def _written(self, subfields: T, items: list[str]) -> list[str]:
        """Change each value where the items state it already, and add an item for each of the others."""
        for key, text in self._spelled(subfields).items():
            name, pattern = str(key), self._patterns[str(key)][0]
            text = text.replace(self._separator.strip() or "\n", " ")
            text = re.sub(r"\s+", "_", text) if pattern.kinds["value"] == "word" else text
            if not (place := self._find(name, items)):
                items.append(pattern.write({"value": text}))
            elif not self._says(name, place[1]["value"], text):
                index, (start, stop) = place[0], place[1].span("value")
                items[index] = items[index][:start] + text + items[index][stop:]
        return items

    def _says(self, name: str, found: str, wanted: str) -> bool:
        """Say whether a text that was found means the same as one that would be written."""
        number, code = _number(found, whole=False), self._synonyms.get(name, {}).get(found.lower())
        return wanted in (found.strip(), code) or (
            number is not None and number == _number(wanted, whole=False)
        )


class ExtractedFromText(_Extracted[T]):
    """Subfields that are found in one text, such as `HP:0.1Hz LP:75Hz` or `SN=12,BAT=80`."""

    def _items(self, text: str | None) -> list[str]:
        mark = self._separator.strip()
        items = (text or "").split(mark) if mark else [text or ""]
        return [item.strip() for item in items if item.strip()]

    def read(self, text: str | None, warn: Warn) -> T:
        return self._read(self._items(text), warn)

    def remainder(self, text: str | None) -> list[str]:
        return self._remainder(self._items(text))

    def write(self, subfields: T, text: str | None = None) -> str | None:
        """Return the text with the subfields stated in it."""
        return (self._separator or " ").join(self._written(subfields, self._items(text))) or None


class ExtractedFromList(_Extracted[T]):
    """Subfields that are found in any of several texts, such as the comments of a header."""

    def read(self, texts: Sequence[str] | None, warn: Warn) -> T:
        return self._read(texts or (), warn)

    def remainder(self, texts: Sequence[str] | None) -> list[str]:
        return self._remainder(texts or ())

    def write(self, subfields: T, texts: Sequence[str] | None = None) -> list[str]:
        """Return the texts with the subfields stated in them."""
        return self._written(subfields, list(texts or ()))
