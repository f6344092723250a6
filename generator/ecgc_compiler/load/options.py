"""This module loads a format's options for reading and writing."""

from __future__ import annotations

import re

from ecgc_compiler.diagnostics import SpecError, unknown
from ecgc_compiler.ir.spec import Option, ReadOption
from ecgc_compiler.load.nodes import Node


def load_extension(node: Node) -> str:
    if not re.fullmatch(r"\.[a-z0-9]+", node.text()):
        raise SpecError(
            node.at, f"{node.text()!r} is not an extension", "write it in lower case with its dot: .ecg"
        )
    return node.text()


def load_option(name: str, node: Node) -> Option:
    keys = node.keys("option")
    if "target_name" in keys:
        return Option(name, node.at, keys.prose("doc"), (keys["target_name"].text(),), names_target=True)
    choices = keys["choices"].scalars()
    if {type(choice) for choice in choices} not in ({bool}, {int}, {str}):
        message = "the choices must be all text, all whole numbers, or false and true"
        raise SpecError(keys["choices"].at, message, "list them with the default first")
    option = Option(name, node.at, keys.prose("doc"), choices, keys.scalar("fallback"))
    for chosen in (*keys.each("fallback"), *(value for _, value in keys.pairs("extensions"))):
        if chosen.scalar() not in choices:
            raise unknown(chosen.at, "choice", chosen.scalar(), map(str, choices))
    lossy = keys.get("lossy")
    option.lossy = lossy.scalars() if lossy and lossy.is_list else choices[1:] * keys.flag("lossy")
    option.by_extension = tuple(
        (load_extension(key), value.scalar()) for key, value in keys.pairs("extensions")
    )
    if "if" in keys or "message" in keys:
        option.requires, option.requirement = keys["if"].formula(), keys["message"].prose()
    return option


def load_read_option(name: str, node: Node) -> ReadOption:
    keys = node.keys("read_option")
    return ReadOption(
        id=name,
        at=node.at,
        doc=keys.prose("doc"),
        kind="str" if "choices" in keys else keys["type"].choice("str", "int", "float", "list[str]"),
        choices=tuple(choice.text() for choice in keys.each("choices")),
        required=keys.flag("required"),
        instead_of=keys.prose("instead_of") or None,
        write=keys.formula("write"),
    )
