"""This module loads the keys that say what a field means: binds, enums, conversions and pipelines."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import Literal, cast

from ecgc_compiler.diagnostics import SpecError
from ecgc_compiler.ir.binding import (
    Bind,
    CodecUse,
    Conversion,
    Enum,
    PipelineSource,
    UnitChoice,
)
from ecgc_compiler.ir.expressions import Formula, Name, Value
from ecgc_compiler.load.nodes import Keys, Node
from ecgc_compiler.load.times import load_time


def load_enum(name: str, node: Node) -> Enum:
    keys = node.keys("enum")
    other = None if "other" not in keys else "" if keys["other"].scalar() is None else keys["other"].text()
    if other and other.count("{}") != 1:
        raise SpecError(
            keys["other"].at, "the pattern needs one {} for the code", "write it like 'code{}', or null"
        )
    return Enum(name, node.at, keys.prose("doc"), _meanings(keys["values"]), other, keys.references())


def _meanings(node: Node) -> dict[int | str, Value]:
    meanings: dict[int | str, Value] = {}
    for key, value in node.pairs():
        meanings[key.text() if isinstance(key.scalar(), str) else key.integer()] = value.scalar()
    for column in (meanings.keys(), [meaning for meaning in meanings.values() if meaning is not None]):
        if len({isinstance(value, str) for value in column}) > 1:
            raise SpecError(
                node.at, "this enum mixes text and numbers", "quote the numbers that are meant as text"
            )
    return meanings


def load_conversion(keys: Keys, owner: str) -> Conversion:
    """`owner` names an enum that is written in place."""
    enum = keys.get("enum")
    return Conversion(
        absent=keys["absent"].scalars() if "absent" in keys else (),
        enum=Enum(owner, enum.at, "", _meanings(enum)) if enum and enum.is_mapping else keys.name("enum"),
        assume=keys.formula("assume"),
        add=_offset(keys["add"]) if "add" in keys else 0,
        scale=_scale(keys["scale"]) if "scale" in keys else None,
        unit=_unit(keys["unit"], owner) if "unit" in keys else None,
        subfields=load_time(keys["time"]) if "time" in keys else None,
        via=tuple(map(load_codec_use, keys.each("via"))),
        default=keys.scalar("default"),
    )


def _offset(node: Node) -> int | Formula:
    return node.integer() if not node.is_mapping and type(node.scalar()) is int else node.formula()


def _scale(node: Node) -> Fraction | Formula:
    is_number = not node.is_mapping and re.fullmatch(r"[-+0-9.eE_]*(/[0-9_]+)?", node.text().strip())
    return node.fraction() if is_number else node.formula()


def _unit(node: Node, owner: str) -> Name | UnitChoice:
    if not node.is_mapping:
        return node.name()
    keys = node.keys("unit_choice")
    codes = Enum(f"{owner}_units", node.at, "", _meanings(keys["values"])) if "values" in keys else None
    return UnitChoice(keys["from"].formula(), codes)


def load_codec_use(node: Node) -> CodecUse:
    if not node.is_mapping:
        return CodecUse(node.name())
    keys = Keys({key.text(): value for key, value in node.pairs()}, node.at, "step")
    # In language 1, `gives` could only be a parameter of another package's codec.
    own = ("codec", "if", "gives") if node.language > 1 or _lists_results(keys) else ("codec", "if")
    arguments = {name: value.formula() for name, value in keys.items() if name not in own}
    results = _results(keys["gives"]) if "gives" in keys and "gives" in own else {}
    names_results = node.language > 1 or bool(results)
    return CodecUse(
        keys["codec"].name(),
        arguments | results,
        keys.formula("if"),
        tuple(results) if names_results else None,
    )


def _lists_results(keys: Keys) -> bool:
    return "gives" in keys and (keys["gives"].is_list or keys["gives"].is_mapping)


def _results(node: Node) -> dict[str, Formula]:
    """A result that is only named goes to the value of the same name."""
    if node.is_mapping:
        return {name.text(): value.formula() for name, value in node.pairs()}
    return {name.text(): name.formula() for name in node.one_or_more()}


def load_binds(keys: Keys, owner: str) -> tuple[Bind, ...]:
    return tuple(_bind(node, owner) if node.is_mapping else Bind(node.name()) for node in keys.each("bind"))


def _bind(node: Node, owner: str) -> Bind:
    keys = node.keys("bind")
    items = keys["items"].choice("each", "first", "rest") if "items" in keys else "each"
    return Bind(
        to=keys["to"].name(),
        conversion=load_conversion(keys, owner),
        where=tuple((key.name(), value.scalars()) for key, value in keys.pairs("where")),
        items=cast(Literal["each", "first", "rest"], items),
        condition=keys.formula("if"),
        read=keys.formula("read"),
        read_only=keys.flag("read_only"),
        secondary=keys.flag("secondary"),
        write_only=keys.flag("write_only"),
    )


def load_pipeline(node: Node) -> PipelineSource:
    keys = node.keys("pipeline")
    stages = []
    for step in keys["via"].items():
        alternatives = step.keys("either")["either"].items() if step.has("either") else [step]
        if not alternatives:
            raise SpecError(step.at, "this 'either' is empty", "list a codec for each case")
        stages.append(tuple(map(load_codec_use, alternatives)))
    condition = keys.formula("if") or keys.formula("read_if")
    if keys.flag("read_only"):
        condition = condition or Formula("true", node.at, exact_columns=False)
    elif "if" in keys:
        message = "only a pipeline that is read_only can have an 'if'"
        raise SpecError(keys["if"].at, message, "add 'read_only: true', or move the 'if' to a step")
    return PipelineSource(keys["from"].name(), keys["to"].name(), tuple(stages), condition)
