"""This module generates the tables that say where the members of a document's types lie."""

from __future__ import annotations

from ecgc.wire.documents.json import Json
from ecgc_compiler.backends.code import Code, Function, Module, call, literal
from ecgc_compiler.backends.expressions import Renderer
from ecgc_compiler.backends.python.arrays import member_content
from ecgc_compiler.ir.layout import Field, Part, Struct
from ecgc_compiler.ir.spec import Document, Spec
from ecgc_compiler.ir.types import Maybe
from ecgc_compiler.passes.item_numbers import item_number

_SPELLINGS = {
    "str": "TEXT",
    "bytes": "BYTES",
    "data": "DATA",
    "file": "FILE",
    "bool": "BOOLEAN",
    "int": "INTEGER",
    "decimal": "DECIMAL",
}


def syntax_constant(document: Document, module: Module) -> str:
    settings = {name: literal(value) for name, value in document.settings.items()}
    return module.constant("syntax", call(type(document.syntax).__name__, **settings))


def write_members(spec: Spec, document: Document, module: Module, root: Struct) -> str:
    """Define a table for each type of a document, and return the name of the root's."""
    syntax, is_json = syntax_constant(document, module), isinstance(document.syntax, Json)
    names: dict[Struct, str] = {}
    embedded = [struct for struct, home in spec.embedded.items() if home is document]
    for struct in embedded or (struct for struct in spec.ordered if struct.in_document):
        members = [
            _member(struct, field, field.part, names, module, is_json)
            for field in struct.fields
            if field.part
        ]
        table = call("documents.Members", syntax, struct.object.python, *members)
        names[struct] = module.constant(f"{struct.id}_members", table)
    return names[root]


def _content(struct: Struct, field: Field, part: Part, module: Module, is_json: bool) -> str:
    if field.coding:
        content = member_content(module, struct, field, field.coding, is_json)
        return call("documents.Column", content) if part.is_column else content
    if part.encoding:
        return call(
            "documents.Encoded", literal(part.encoding), as_blob="True" if field.kind == "data" else None
        )
    if part.spelling == "integers":
        return call("documents.Spelled", literal(part.separator or " "))
    if field.shape and field.number:
        return call("documents.Packed", literal(field.number.dtype))
    scalar = f"documents.{_SPELLINGS[part.spelling]}"
    if not part.separator:
        return scalar
    blanks = "True" if part.has_blanks else None
    return call("documents.Separated", scalar, literal(part.separator), has_blanks=blanks)


def _fixed(struct: Struct, text: str, is_unquoted: bool) -> str:
    if is_unquoted:
        return call("documents.Unquoted", literal(text))
    return (
        f"documents.Argument({list(struct.params).index(text[1:])})"
        if text.startswith("$")
        else literal(text)
    )


def _derivation(struct: Struct, field: Field) -> str:
    render = Renderer(Function("", ""), {})
    for name, attribute in struct.object.attributes.items():
        render.bindings[name,] = Code(f"node.{name}", nullable=isinstance(attribute.type, Maybe))
    render.bindings[item_number(struct).keys] = Code("index")
    return f"lambda node{', index' * struct.uses_index}: {render.expr(field.derive[0].expr).or_none().text}"


def _member(
    struct: Struct, field: Field, part: Part, names: dict[Struct, str], module: Module, is_json: bool
) -> str:
    flags = {
        "repeats": field.repeat and (field.shape or not part.separator),
        "essential": field.essential,
        "mandatory": field.mandatory,
        "read_only": part.view,
        "takes_rest": part.takes_rest,
        "takes_index": field.derive and struct.uses_index,
    }
    return call(
        "documents.Member",
        literal(part.path.text if part.fixed else field.id),
        literal(part.path.text),
        names[field.struct] if field.struct else _content(struct, field, part, module, is_json),
        **{name: "True" for name, is_set in flags.items() if is_set},
        fixed=_fixed(struct, part.fixed.text, is_json and part.is_unquoted) if part.fixed else None,
        pick=literal(part.pick.text) if part.pick else None,
        derive=_derivation(struct, field) if field.derive else None,
        arguments=literal(part.texts) if part.texts else None,
    )
