"""This module lists the formats, and finds one by its name, a file's extension or a file's content."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from importlib import import_module
from types import ModuleType
from typing import Any

import ecgc_formats
from ecgc.model import EcgError, ReadError
from ecgc.model.errors import quoted
from ecgc.wire import Format, plugins, root_name
from ecgc.wire.charsets import head_text
from ecgc.wire.formats import HEAD_BYTES

# What a file of no known format may be instead, by how it starts.
_OTHER_KINDS = (
    (b"PK\x03\x04", "a ZIP archive; unpack it first"),
    (b"\x1f\x8b", "compressed with gzip; unpack it first"),
    (b"%PDF", "a PDF document"),
    (b"\x89PNG", "a PNG image"),
    (b"\xff\xd8\xff", "a JPEG image"),
    (b"version https://git-lfs", "a Git LFS pointer, not the file itself"),
)

_JSON_START = re.compile(r'\s*+(?:(?://|```).*+\s*+)*+(?:\[\s*)?\{\s*["/]')

_added: dict[str, ModuleType] = {}


def _key(name: object) -> str:
    return str(name).lower().replace("_", "-")


def add(module: ModuleType) -> None:
    """Put a compiled module's format before all others, in place of any of its name."""
    _added[_key(module.FORMAT.name)] = module
    by_name.cache_clear()


def added() -> list[ModuleType]:
    return list(_added.values())


def is_shipped(format: Format[Any]) -> bool:
    return format.name in _shipped()


def _shipped() -> list[str]:
    return [name for name in ecgc_formats.EXTENSIONS if name not in _added]


def _installed() -> list[str]:
    """Return the formats of other packages. Finding them is slow, so callers ask for them last."""
    offered = map(_key, plugins.offered(plugins.FORMATS))
    return [name for name in offered if name not in _added and name not in ecgc_formats.EXTENSIONS]


def names() -> list[str]:
    return [*_shipped(), *_installed(), *_added]


def module_of(name: str) -> ModuleType:
    key = _key(name)
    if key in _added:
        return _added[key]
    if key in ecgc_formats.EXTENSIONS:
        return import_module(f"{ecgc_formats.__name__}.{key.replace('-', '_')}")
    for offered in plugins.offered(plugins.FORMATS):
        if _key(offered) == key:
            module = plugins.load(plugins.FORMATS, offered)
            if _key(getattr(getattr(module, "FORMAT", None), "name", None)) != key:
                raise EcgError(f"the entry point {offered} names {module.__name__}, which is not that format")
            return module
    raise EcgError(f"unknown format {quoted(name)}; the formats are {', '.join(names())}")


@cache
def by_name(name: str) -> Format[Any]:
    found: Format[Any] = module_of(name).FORMAT
    return found


def _importable(some: Iterable[str]) -> Iterator[Format[Any]]:
    """Yield the formats that can be imported, so that one broken package does not disable the others."""
    for name in some:
        try:
            yield by_name(name)
        except EcgError as error:
            warnings.warn(f"{error}; it is left out", stacklevel=1)


def formats() -> list[Format[Any]]:
    return list(_importable(names()))


def by_extension(path: str) -> Format[Any]:
    """Return the format to write a file of this name in. Installing a package changes no earlier answer."""
    suffix = os.path.splitext(path)[1].lower()

    def claimants() -> Iterator[list[str]]:
        yield [name for name in _added if suffix in (*by_name(name).extensions, f".{name}")]
        yield [name for name in _shipped() if suffix in (*ecgc_formats.EXTENSIONS[name], f".{name}")]
        yield [format.name for format in owners_of(suffix) if suffix][:1]
        yield [f.name for f in formats() if any(part.extension == suffix for part in f.companions)][:1]
        yield [f.name for f in _importable(_installed()) if suffix in (*f.extensions, f".{f.name}")]

    if matching := next(filter(None, claimants()), None):
        if matching[1:]:
            raise EcgError(f"several formats end in {suffix}; name one of {', '.join(matching)}")
        return by_name(matching[0])
    known = ", ".join(f"{f.name} ({' '.join(f.extensions)})" if f.extensions else f.name for f in formats())
    raise EcgError(f"cannot tell a format from the name {os.path.basename(path)!r}; name one of {known}")


@lru_cache(maxsize=64)
def _shipped_in_order(suffix: str, root: str) -> list[str]:
    """The formats with this suffix come first, and those with another root element after their peers."""
    extensions, roots = ecgc_formats.EXTENSIONS, ecgc_formats.ROOT_ELEMENTS
    return sorted(
        extensions, key=lambda name: (suffix not in extensions[name], roots.get(name, root) != root)
    )


def _likeliest_first(head: bytes, suffix: str) -> Iterator[Format[Any]]:
    """Yield the formats in the order of detection, importing each module only when it is reached."""
    yield from map(by_name, _added)
    yield from (by_name(name) for name in _shipped_in_order(suffix, root_name(head)) if name not in _added)
    yield from _importable(_installed())


def by_signature(head: bytes, suffix: str = "") -> Format[Any] | None:
    """Return the format that a file which begins so is sure to be of."""
    return next((format for format in _likeliest_first(head, suffix) if format.detect(head)), None)


def by_content(head: bytes, suffix: str = "") -> Format[Any]:
    """Return the format of a file that begins so. The suffix counts only where nothing has a signature."""
    own = next(_likeliest_first(head, suffix))
    # A binary file that is what its name says need not wait for every other format to be ruled out.
    if own.resembles and suffix in own.extensions and own.resembles(head, "") and not head_text(head[:256]):
        return own
    if found := by_signature(head, suffix):
        return found
    candidates = _likeliest_first(head, suffix) if head and not _other_kind(head) else ()
    for format in sorted(candidates, key=lambda format: suffix not in format.extensions):
        if format.resembles and format.resembles(head, suffix):
            return format
    raise ReadError(f"not of a format that ecgc reads ({', '.join(names())}): {_describe_unknown(head)}")


def owners_of(suffix: str) -> list[Format[Any]]:
    """Return the formats in which a file with this suffix is reached through a header beside it."""
    shipped = [name for name, suffixes in ecgc_formats.REACHED_FROM.items() if suffix in suffixes]
    return [format for format in map(by_name, (*_added, *shipped)) if suffix in format.reached_from]


def main_format_of(companion: Format[Any]) -> Format[Any] | None:
    shipped = [name for part, name in ecgc_formats.COMPANION_OF.items() if part == companion.name]
    mains = map(by_name, (*_added, *shipped))
    return next((main for main in mains if any(c.format == companion.name for c in main.companions)), None)


def _other_kind(head: bytes) -> str | None:
    return next((kind for start, kind in _OTHER_KINDS if head.startswith(start)), None)


def _describe_json(text: str, *, is_whole: bool) -> str:
    from ecgc.wire.json_text import damage_in

    if (damage := damage_in(text)) and (is_whole or damage.offset < len(text) // 2):
        line = text.count("\n", 0, damage.offset) + 1
        return f"it seems to be JSON, but at line {line}: {damage.reason}"
    return "it is JSON that no spec describes"


def _describe_unknown(head: bytes) -> str:
    if not head:
        return "the file is empty"
    if kind := _other_kind(head):
        return f"it seems to be {kind}"
    if root := root_name(head):
        return f"it is XML with the root element {root}"
    if _JSON_START.match(text := head_text(head)):
        return _describe_json(text, is_whole=len(head) < HEAD_BYTES)
    if text:
        return "it seems to be text, but no table of numbers"
    advice = "; for bare samples, name the format raw" if "raw" in names() else ""
    return f"it is binary data with no known header{advice}"
