"""This module makes a fuzz target for each codec from its type annotations.

A seed is a call that reading a sound file made. An input picks one, and says which arguments to change to
what. So a codec also meets values that no shipped spec would let through, but that another spec might.
"""

from __future__ import annotations

import contextlib
import copy
import dataclasses
import inspect
import io
import struct
import typing
from collections.abc import Callable, Iterator, Mapping
from importlib import import_module
from typing import Any, NamedTuple
from unittest import mock

import numpy as np

import seeds
from ecgc.conformance.run.file_sets import read_fully
from ecgc.model import EcgError
from ecgc.model.part import Part
from ecgc.wire import Blob, Track
from ecgc_compiler.semantics.codec_names import codec_paths

_MAX_CALLS = 200
_CALLS_PER_FORMAT = 30
_GLIMPSE_SAMPLES = 1000
# What a spec states as constants, and what only a writer calls. No file chooses these.
_FROM_THE_SPEC = {
    *(
        "pattern",
        "template",
        "form",
        "prefixes",
        "symbols",
        "standard",
        "sizes",
        "to",
        "filler",
        "usual_unit",
    ),
    *("text_labels", "ignored", "in_microvolts", "in_counts", "given_separator", "decimal", "encoding"),
    *("first_year", "time_axis", "unknown", "no_year", "label", "separator", "goal", "numbered", "usual"),
}
# No small file reaches these.
_BY_HAND: dict[str, tuple[str, dict[str, Any]]] = {
    "consecutive_rows": ("decode", {"data": bytes(range(48)), "leads": 3}),
    "lead_blocks": ("matrix", {"values": np.arange(60, dtype=np.int32), "leads": 3, "block": 8}),
}


class Call(NamedTuple):
    function: Callable[..., object]
    arguments: dict[str, Any]


def _calls(codec: str, known: Mapping[str, seeds.Seeds]) -> list[Call]:
    """Read sound files of the formats that use a codec, and note what they ask of it."""
    module, calls = import_module(codec_paths()[codec]), list[Call]()

    def noting(function: Callable[..., object], noted: list[Call]) -> Callable[..., object]:
        def call(*given: Any, **named: Any) -> object:
            noted.append(Call(function, dict(inspect.signature(function).bind(*given, **named).arguments)))
            return function(*given, **named)

        return call

    public = {
        name: function
        for name, function in vars(module).items()
        if inspect.isfunction(function) and function.__module__ == module.__name__ and name[0] != "_"
    }
    for name, (used, file_sets) in known.items():
        if module.__name__ in used:
            format = seeds.format_named(name)
            noted: list[Call] = []
            with mock.patch.dict(vars(module), {name: noting(f, noted) for name, f in public.items()}):
                for file_set in file_sets:
                    read_fully(format, file_set)
            calls += noted[:: len(noted) // _CALLS_PER_FORMAT + 1]
    return calls[:_MAX_CALLS] or [Call(public[_BY_HAND[codec][0]], _BY_HAND[codec][1])]


class _Mutator:
    """Turns a stream of bytes into changes to values. An empty stream changes nothing."""

    def __init__(self, data: bytes) -> None:
        self.stream = io.BytesIO(data)

    def number(self, size: int = 1, *, signed: bool = False) -> int:
        return int.from_bytes(self.stream.read(size), "little", signed=signed)

    def spliced(self, raw: bytes) -> bytes:
        at = self.number(3) % (len(raw) + 1)
        dropped, fresh = self.number(), self.stream.read(self.number())
        return raw[:at] + fresh + (b"" if dropped == 255 else raw[at + dropped :])

    def changed(self, value: Any, hint: Any) -> Any:
        kinds = typing.get_args(hint) if type(None) in typing.get_args(hint) else (hint,)
        if kinds[1:] and value is not None and self.number() == 255:
            return None
        if typing.get_origin(kinds[0]) is typing.Literal:
            return value
        if kinds[0] in (bool, int, float, str):
            return self.scalar(value, kinds[0])
        if isinstance(value, bytes | Blob):
            raw = self.spliced(bytes(value))
            return Blob(raw, value.name) if isinstance(value, Blob) else raw
        if isinstance(value, np.ndarray) and value.ndim == 1:
            raw = self.spliced(value.tobytes())
            return np.frombuffer(raw[: len(raw) - len(raw) % value.itemsize], value.dtype)
        if isinstance(value, list | tuple) and value:
            return self.sequence(value, typing.get_args(kinds[0])[0])
        return self.instance(value) if dataclasses.is_dataclass(value) else value

    def scalar(self, value: Any, kind: type) -> object:
        if kind is bool:
            return not value
        if kind is str:
            return self.spliced((value or "").encode(errors="replace")).decode(errors="replace")
        if kind is float and self.number() & 1:
            return struct.unpack("<d", self.stream.read(8).rjust(8, b"\0"))[0]
        return kind(self.number(1 << self.number() % 4, signed=True))

    def sequence(self, items: list[Any] | tuple[Any, ...], hint: Any) -> object:
        at, how = self.number(2) % len(items), self.number()
        fresh = [self.changed(items[at], hint)] if how < 240 else [items[at]] * (2 * (how & 1))
        return type(items)([*items[:at], *fresh, *items[at + 1 :]])

    def instance(self, value: Any) -> object:
        """Only what a spec can bind is changed."""
        names = [field.name for field in dataclasses.fields(value) if field.compare]
        name = names[self.number() % len(names)]
        fresh = self.changed(getattr(value, name), typing.get_type_hints(type(value))[name])
        if isinstance(value, Part):
            return value.replace(**{name: fresh})
        object.__setattr__(twin := copy.copy(value), name, fresh)
        return twin

    def arguments(self, call: Call) -> dict[str, Any]:
        arguments, hints = dict(call.arguments), typing.get_type_hints(call.function)
        names = [name for name in arguments if name != "warn" and name not in _FROM_THE_SPEC]
        while names and (choice := self.stream.read(1)):
            name = names[choice[0] % len(names)]
            arguments[name] = self.changed(arguments[name], hints[name])
        return arguments | ({"warn": lambda _: None} if "warn" in arguments else {})


class CodecTarget:
    def __init__(self, name: str, known: Mapping[str, seeds.Seeds]) -> None:
        self.calls = _calls(name, known)

    def seeds(self) -> Iterator[bytes]:
        return (bytes([number]) for number in range(len(self.calls)))

    def run(self, data: bytes) -> None:
        call = self.calls[int.from_bytes(data[:1]) % len(self.calls)]
        with contextlib.suppress(EcgError):
            result = call.function(**_Mutator(data[1:]).arguments(call))
            found = result[0] if hasattr(result, "_fields") and isinstance(result, tuple) else result
            for item in found if isinstance(found, list) else ():
                if isinstance(item, Track):
                    item.samples.window(0, _GLIMPSE_SAMPLES).whole()
