"""This pass checks that what the paths of a document's members find can also be written."""

from __future__ import annotations

import contextlib
import json
from collections.abc import Iterator

from ecgc.wire.arrays.array_types import AS_TEXT
from ecgc.wire.documents.json import Json
from ecgc.wire.documents.lines import Lines
from ecgc.wire.documents.paths import ANY, NAME, Path
from ecgc.wire.documents.xml import Xml
from ecgc_compiler.diagnostics import Diagnostics, SpecError, unknown
from ecgc_compiler.ir.expressions import Const, Name, applications
from ecgc_compiler.ir.layout import Field, Part, Struct
from ecgc_compiler.ir.spec import DetectRule, Document, Spec


def checked_path(document: Document, text: Name) -> Path:
    try:
        path = Path(text.text, document.syntax.key_of)
        document.syntax.check_path(path)
    except ValueError as error:
        is_json = isinstance(document.syntax, Json)
        example = "outer[kind=a]/inner*/'odd/key'" if is_json else "Outer[Kind=A]/Inner*/@attribute"
        raise SpecError(text.at, f"bad path: {error}", f"write it like {example}") from None
    return path


def check_detection_paths(spec: Spec, rule: DetectRule) -> None:
    at = rule.when.at
    for use in () if rule.is_implied else applications(rule.when.checked):
        if use.operator != "has":
            continue
        if not (spec.document and isinstance(spec.document.syntax, Json | Xml | Lines)):
            raise SpecError(
                at, "has() looks into XML or JSON, or into lines", 'test bytes, like text(0, 4) == "PKT1"'
            )
        if not isinstance(path := use.operands[0], Const):
            raise SpecError(at, "has() takes a fixed path", 'write it like has("device/model=A1")')
        checked_path(spec.document, Name(f".[{path.value!s}]", at))


def check_paths(spec: Spec, diagnostics: Diagnostics) -> None:
    if spec.document is None:
        return
    for struct in (struct for struct in spec.ordered if struct.in_document):
        for field in (field for field in struct.fields if field.kind != "faulty"):
            with diagnostics.collect():
                if field.part and field.part.pick:
                    _check_pick(spec, field, field.part.pick)
                if field.part and field.part.takes_rest:
                    _check_rest(spec.document, field, field.part)
    for error in _unwritable(spec.document, spec.root, is_nameless=False):
        diagnostics.add(error)


def _check_pick(spec: Spec, field: Field, option: Name) -> None:
    if option.text not in spec.read_options:
        raise unknown(option.at, "read option", option.text, spec.read_options)
    if spec.read_options[option.text].kind != "int":
        raise SpecError(option.at, f"the read option '{option.text}' is no number", "give it 'type: int'")
    if field.repeat or not field.struct:
        suggestion = "give the member a type of the spec, and no 'repeat'"
        raise SpecError(option.at, "'pick' chooses one of several nodes that have members", suggestion)


def _check_rest(document: Document, field: Field, part: Part) -> None:
    paths = Path(part.path.text, document.syntax.key_of).alternatives
    if not field.struct or any(len(path.steps) != 1 or path.steps[0].key == ANY for path in paths):
        suggestion = "give it a type of the spec and a path of one step, beside the members that it follows"
        raise SpecError(
            part.path.at, "'repeat: rest' takes the children that other members leave", suggestion
        )


def _written(document: Document, struct: Struct) -> Iterator[tuple[Field, Part, Path]]:
    for field in struct.fields:
        if field.part and not field.part.view and field.kind != "faulty":
            yield field, field.part, Path(field.part.path.text, document.syntax.key_of)


def _names_itself(document: Document, struct: Struct | None) -> bool:
    return struct is not None and any(
        not path.steps and (path.attribute == NAME or _names_itself(document, field.struct))
        for field, _, path in _written(document, struct)
    )


def _unwritable(document: Document, struct: Struct, *, is_nameless: bool) -> Iterator[SpecError]:
    """`is_nameless` says that the type's node is made by a step to any child."""
    is_json = isinstance(document.syntax, Json)
    how = "give the member at * a type that has a member at name(), or add 'read_only: true'"
    for field, part, path in _written(document, struct):
        wildcards = [number for number, step in enumerate(path.steps) if step.key == ANY]
        only_last = wildcards == [len(path.steps) - 1]
        ends_nameless = path.steps[-1].key == ANY if path.steps else is_nameless
        if path.attribute == NAME and (path.steps or not is_nameless):
            yield SpecError(part.path.at, "name() can only be written for a node that * leads to", how)
        elif wildcards and not (is_json or (only_last and _names_itself(document, field.struct))):
            yield SpecError(part.path.at, "nothing says what a new element at * is named", how)
        if is_json and _is_flattened_array(field, part, path):
            message = f"'{field.id}' is one array, but the star leads to each of its items"
            yield SpecError(
                part.path.at, message, "remove the last star, or add 'repeat: any' for an array of arrays"
            )
        if is_json and part.fixed and part.is_unquoted and not _is_json(part.fixed.text):
            suggestion = "spell the number in plain decimal, or put it in quotes to make it text"
            yield SpecError(part.fixed.at, f"{part.fixed.text!r} is no value in JSON", suggestion)
        if field.struct and field.struct.in_document:
            yield from _unwritable(document, field.struct, is_nameless=ends_nameless)


def _is_flattened_array(field: Field, part: Part, path: Path) -> bool:
    is_one_array = part.spelling in AS_TEXT and not (field.repeat or part.separator or part.is_column)
    return is_one_array and any(s.is_array and s.position is None and not s.tests for s in path.steps[-1:])


def _is_json(text: str) -> bool:
    with contextlib.suppress(ValueError):
        json.loads(text)
        return True
    return False
