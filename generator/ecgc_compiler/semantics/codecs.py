"""This module imports a named codec, and reads its signatures from its type annotations."""

from __future__ import annotations

import importlib
import inspect
import typing
from functools import cache
from types import ModuleType
from typing import Any

from ecgc.model import EcgError
from ecgc.wire import plugins
from ecgc_compiler.diagnostics import Position, SpecError, unknown
from ecgc_compiler.ir.codecs import Codec, Signature
from ecgc_compiler.ir.expressions import Name
from ecgc_compiler.semantics.codec_names import codec_paths, is_older, present_name, shipped_codecs
from ecgc_compiler.semantics.python_types import from_annotation


def codec_module(name: Name) -> ModuleType:
    paths = codec_paths()
    if name.text not in paths:
        raise unknown(name.at, "codec", name.text, [known for known in paths if not is_older(known)])
    if paths[name.text] in shipped_codecs().values():
        return importlib.import_module(paths[name.text])
    try:
        return plugins.load(plugins.CODECS, name.text)
    except EcgError as error:
        raise SpecError(name.at, str(error), "repair or reinstall that package") from None


def functions_of(module: ModuleType) -> dict[str, Any]:
    """Return the functions of a codec that expressions can call."""
    return {
        name: function
        for name, function in inspect.getmembers(module, inspect.isfunction)
        if function.__module__ == module.__name__ and name[0] != "_" and name not in ("encode", "decode")
    }


def checked_signature(function: Any, at: Position) -> Signature:
    """The annotations of another package's codec may be any."""
    try:
        return signature(function)
    except (AttributeError, KeyError, NameError, TypeError, ValueError):
        message = f"the annotations of {function.__module__}.{function.__name__} cannot be used"
        suggestion = "annotate every parameter and the result with types that the language has"
        raise SpecError(at, message, suggestion) from None


def find_codec(name: Name) -> Codec:
    module = codec_module(name)
    if not hasattr(module, "decode"):
        raise SpecError(
            name.at, f"{name.text} has only functions for expressions", f"call one like {name.text}.name(...)"
        )
    if not hasattr(module, "encode"):
        raise SpecError(name.at, f"{name.text} has no 'encode'", f"add one to {module.__name__}")
    return Codec(
        present_name(name.text),
        *(checked_signature(each, name.at) for each in (module.decode, module.encode)),
    )


@cache
def signature(function: Any) -> Signature:
    hints = typing.get_type_hints(function)
    declared = [p for p in inspect.signature(function).parameters.values() if p.name != "warn"]
    keywords = [p for p in declared if p.kind is p.KEYWORD_ONLY]
    members = getattr(hints["return"], "_fields", ())
    result = typing.get_type_hints(hints["return"])[members[0]] if members else hints["return"]
    return Signature(
        data={p.name: from_annotation(hints[p.name]) for p in declared if p not in keywords},
        parameters={p.name: from_annotation(hints[p.name]) for p in keywords},
        required=frozenset(p.name for p in keywords if p.default is p.empty),
        warns="warn" in hints,
        result=from_annotation(result),
        adjusts={name: from_annotation(typing.get_type_hints(hints["return"])[name]) for name in members[1:]},
    )
