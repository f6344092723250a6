"""This module loads a .ksy file into types that know their names, byte order and enums."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import yaml

from ecgc.model import EcgError
from ecgc.wire import charsets

_MAX_VALUES = 200_000
_MAX_DEPTH = 60


class NotCarriedError(Exception):
    """Something in the file has no counterpart in a spec. The message says what."""


@dataclass(eq=False)
class KaitaiType:
    name: str
    keys: dict[str, Any]
    outer: KaitaiType | None = None
    types: dict[str, KaitaiType] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, keys in mapping(self.keys, "types").items():
            self.types[name] = KaitaiType(name, mapping({name: keys}, name), self)

    @property
    def seq(self) -> list[dict[str, Any]]:
        return _mappings(self.keys, "seq")

    @property
    def params(self) -> list[dict[str, Any]]:
        return _mappings(self.keys, "params")

    def meta(self, key: str) -> Any:
        """Return a setting, which a type takes from the one around it unless it has its own."""
        own = mapping(self.keys, "meta")
        return own[key] if key in own else self.outer.meta(key) if self.outer else None

    def all_types(self) -> Iterator[KaitaiType]:
        yield self
        for inner in self.types.values():
            yield from inner.all_types()

    def find_type(self, path: str) -> KaitaiType | None:
        first, *others = path.split("::")
        found = self.types.get(first) or (self if self.name == first else None)
        if found is None:
            return self.outer.find_type(path) if self.outer else None
        for name in others:
            found = found.types.get(name) if found else None
        return found

    def find_enum(self, path: str) -> tuple[KaitaiType, str] | None:
        """Return the type that declares an enum, and the enum's own name."""
        holder_path, _, name = path.rpartition("::")
        holder = self.find_type(holder_path) if holder_path else self
        if holder and name in mapping(holder.keys, "enums"):
            return holder, name
        return self.outer.find_enum(path) if self.outer and not holder_path else None

    def enum_values(self, name: str) -> dict[int, str]:
        listed = mapping(mapping(self.keys, "enums"), name)
        names = {
            whole(code): value.get("id") if isinstance(value, dict) else value
            for code, value in listed.items()
        }
        return {code: str(value) for code, value in names.items() if code is not None}


def whole(text: Any) -> int | None:
    is_number = isinstance(text, str) and re.fullmatch(
        r"-?(0x[0-9a-f_]+|0b[01_]+|0o[0-7_]+|[0-9_]+)", text, re.I
    )
    try:
        bare = text.replace("_", "") if is_number else ""
        return int(bare, 10 if bare.lstrip("-").isdigit() else 0) if len(bare) < 80 else None
    except ValueError:
        return None


def mapping(keys: dict[str, Any], key: str) -> dict[str, Any]:
    if not isinstance(value := keys.get(key) or {}, dict):
        raise EcgError(f"'{key}' must be a mapping")
    return value


def _mappings(keys: dict[str, Any], key: str) -> list[dict[str, Any]]:
    items = keys.get(key) or []
    if not (isinstance(items, list) and all(isinstance(item, dict) for item in items)):
        raise EcgError(f"'{key}' must be a list of mappings")
    return items


def type_uses(source: KaitaiType) -> Iterator[tuple[dict[str, Any], str]]:
    """Yield each field of a type with the name of its type, or with that of each of its cases."""
    for each in source.seq:
        kind = each.get("type", "")
        for name in mapping(kind, "cases").values() if isinstance(kind, dict) else [kind]:
            yield each, str(name).partition("(")[0].strip()


def param_kind(param: dict[str, Any]) -> str | None:
    """Return what a spec calls a parameter's type. One of any other type is left out, as is what uses it."""
    kind = str(param.get("type"))
    return "bool" if kind in ("bool", "b1") else "int" if re.fullmatch(r"[usb]\d+(le|be)?", kind) else None


def types_in_substreams(sources: list[KaitaiType]) -> set[KaitaiType]:
    """Return the types that can lie in a field with a size, where Kaitai counts positions from that field."""
    uses = [(s, each, inner) for s in sources for each, name in type_uses(s) if (inner := s.find_type(name))]
    found = {inner for _, each, inner in uses if {"size", "size-eos", "terminator"} & {*each}}
    while more := {inner for source, _, inner in uses if source in found} - found:
        found |= more
    return found


def load_ksy(data: bytes) -> KaitaiType:
    """Return the top type of a file. Every scalar in it stays text, as `no` and `0x10` must."""
    try:
        top = yaml.load(charsets.text_of(data, charsets.encoding_of(data)), yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        raise EcgError(
            f"invalid YAML: {error.problem or error.context}", line=mark.line + 1 if mark else None
        ) from None
    except (yaml.YAMLError, RecursionError) as error:
        raise EcgError(f"invalid YAML: {str(error).partition(chr(10))[0]}") from None
    waiting, count = [(top, 0)], 0
    while waiting:  # aliases can make a small file stand for a huge one
        value, depth = waiting.pop()
        if (count := count + 1) > _MAX_VALUES or depth > _MAX_DEPTH:
            raise EcgError("it is too large or too deeply nested, counting what its aliases stand for")
        inner = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
        waiting += [(item, depth + 1) for item in inner]
    if not isinstance(top, dict) or "meta" not in top:
        raise EcgError("it is no Kaitai Struct file, since it has no 'meta'")
    root = KaitaiType(str(mapping(top, "meta").get("id", "")), top)
    if not root.seq:
        raise EcgError("it has no 'seq' at its top, and instances alone do not carry over")
    return root
