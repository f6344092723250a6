"""This module loads what a field or binding means, with the subfields of its text."""

from __future__ import annotations

import re
from dataclasses import replace

from ecgc_compiler.diagnostics import Diagnostics, SpecError
from ecgc_compiler.ir.binding import Bind, BindingEntry, Conversion
from ecgc_compiler.ir.expressions import Formula, Name
from ecgc_compiler.ir.layout import Field, Struct
from ecgc_compiler.ir.subfields import TextSubfields
from ecgc_compiler.load.accounting import load_declaration
from ecgc_compiler.load.binding import load_binds, load_codec_use, load_conversion
from ecgc_compiler.load.nodes import Keys, Node

_WAYS = ("pattern", "extract", "document")


def load_field_meaning(field: Field, keys: Keys, embedded: TextSubfields | None = None) -> None:
    """Read the keys of a field that say what it means. `embedded` is the document that it holds."""
    field.conversion, field.binds = _meaning(keys, field.id, embedded)
    field.write, field.write_if = _written(keys), keys.formula("write_if")
    field.stated = {key: node.at for key, node in keys.items()}
    field.binds_nothing = "bind" in keys and not field.binds and keys["bind"].language > 1
    field.declaration = load_declaration(keys)


def load_type_meaning(struct: Struct, keys: Keys, diagnostics: Diagnostics) -> None:
    """Read what a type as a whole means."""
    if "via" in keys:
        struct.means = load_codec_use(keys["via"])
    for node in keys.each("binding"):
        with diagnostics.collect():
            struct.binding.append(_binding_entry(node))


def _written(keys: Keys) -> Formula | None:
    if "fixed" in keys and "write" in keys:
        raise SpecError(keys["write"].at, "'fixed' says what is written already", "remove one of them")
    return keys["fixed"].constant() if "fixed" in keys else keys.formula("write")


def _binding_entry(node: Node) -> BindingEntry:
    keys = node.keys("binding")
    path = keys.name("field")
    value = keys["fixed"].constant() if "fixed" in keys and not path else keys.formula("value")
    if bool(path) == bool(value) or (value and ("write" in keys or "write_if" in keys)):
        suggestion = (
            "use 'field: path' for something stored, 'fixed' for a constant, or 'value' for an expression"
        )
        raise SpecError(node.at, "a binding is about either a field or a value", suggestion)
    name = re.findall("[a-z][a-z0-9_]*", path.text)[-1:] if path else []
    conversion, binds = _meaning(keys, "codes", None, name[0] if name else "text")
    if value and (conversion.subfields or any(bind.conversion.subfields for bind in binds)):
        suggestion = "use 'field: path', with an entry for each field; the first that has a value counts"
        raise SpecError(node.at, "only a stored field can have a 'pattern', 'words' or a 'time'", suggestion)
    write = _written(keys) if path else None
    return BindingEntry(node.at, path, value, conversion, binds, write, keys.formula("write_if"), tuple(keys))


def _meaning(
    keys: Keys, owner: str, embedded: TextSubfields | None, name: str = ""
) -> tuple[Conversion, tuple[Bind, ...]]:
    conversion, binds = load_conversion(keys, owner), load_binds(keys, owner)
    ways = [way for way in _WAYS if way in keys or (way == "pattern" and "words" in keys)]
    if ways[1:]:
        suggestion = "keep one; each of its members can be split in turn"
        raise SpecError(keys.at, f"a text cannot be split by both '{ways[0]}' and '{ways[1]}'", suggestion)
    for key, needed in (("members", ("pattern", "document")), ("classes", ("pattern", "extract"))):
        if key in keys and not set(ways) & set(needed):
            message = f"nothing here uses the '{key}'"
            raise SpecError(keys[key].at, message, f"add '{needed[0]}' or '{needed[1]}', or remove it")
    if not ways:
        return conversion, binds
    subfields = embedded or _subfields(keys, name or owner)
    if ways == ["pattern"] and "members" not in keys:
        return _with_one_value(subfields, conversion, binds), ()
    if conversion.subfields or (ways != ["extract"] and conversion.changes_value):
        suggestion = (
            "move 'enum', 'add', 'scale', 'unit', 'assume' and 'time' to the member that they are about"
        )
        raise SpecError(keys.at, "this text is split into members, so it has no value of its own", suggestion)
    return replace(conversion, subfields=subfields), binds


def _with_one_value(subfields: TextSubfields, conversion: Conversion, binds: tuple[Bind, ...]) -> Conversion:
    """Without members, the field's steps and bindings are those of the pattern's one value."""
    whole = Conversion(absent=tuple(value for value in conversion.absent if isinstance(value, str)))
    inner = replace(conversion, absent=tuple(set(conversion.absent) - set(whole.absent)))
    if isinstance(conversion.default, str):
        whole, inner = replace(whole, default=conversion.default), replace(inner, default=None)
    subfields.struct.fields.append(Field("value", subfields.at, conversion=inner, binds=binds))
    return replace(whole, subfields=subfields)


def _subfields(keys: Keys, name: str) -> TextSubfields:
    struct = Struct(name, keys.at)
    classes = {key.text(): regex.text() for key, regex in keys.pairs("classes")}
    if "extract" in keys:
        subfields = TextSubfields("extract", keys["extract"].at, struct, classes=classes)
        subfields.settings |= {"separator": keys["separator"].text()} if "separator" in keys else {}
        for node in keys["extract"].one_or_more():
            entry = node.keys("extracted")
            patterns = tuple(pattern.name() for pattern in entry["pattern"].one_or_more())
            del entry["pattern"]
            struct.fields.append(_member(entry, _name_of_extracted(entry, struct)))
            subfields.patterns[struct.fields[-1].id] = patterns
        return subfields
    subfields = TextSubfields("pattern", (keys.get("pattern") or keys["words"]).at, struct, classes=classes)
    for node in keys["members"].items() if "members" in keys or "pattern" not in keys else ():
        entry = node.keys("subfield")
        struct.fields.append(_member(entry, entry["id"].identifier()))
    words = keys.nested("words", "words")
    subfields.settings |= {key: words[key].text() for key in ("absent", "space") if key in words}
    if "pattern" in keys and "separator" in words:
        raise SpecError(words["separator"].at, "the pattern says what separates the words", "remove this")
    subfields.patterns[""] = tuple(pattern.name() for pattern in keys.each("pattern")) or (
        _words_pattern(subfields, words["separator"].text() if "separator" in words else " "),
    )
    return subfields


def _words_pattern(subfields: TextSubfields, separator: str) -> Name:
    """The members follow one another, and a text may stop after any of them. The last takes what is left."""
    mark, members = re.sub(r"([][{}\\])", r"\\\1", separator), subfields.struct.fields
    kind = "word" if separator == " " else "separated"
    subfields.classes |= {} if separator == " " else {kind: f"(?:(?!{re.escape(separator)}).)*"}
    names = [f"{{{member.id}:{kind}}}" for member in members]
    shortest = 1 if "absent" not in subfields.settings else len(names)
    optional = "".join(f"[{mark}{name}" for name in names[shortest:]) + "]" * len(names[shortest:])
    return Name(mark.join(names[:shortest]) + optional, subfields.at)


def _name_of_extracted(entry: Keys, struct: Struct) -> str:
    if "id" in entry:
        return entry["id"].identifier()
    bind = entry["bind"].one_or_more()[0]
    target = bind.keys("bind")["to"] if bind.is_mapping else bind
    name = (re.findall("[a-z][a-z0-9_]*", target.text()) or ["value"])[-1]
    return f"{name}_{len(struct.fields)}" if any(field.id == name for field in struct.fields) else name


def _member(keys: Keys, name: str) -> Field:
    field = Field(name, keys.at, keys.prose("doc"), keys.references())
    if "type" in keys:
        field.type_name = Formula(keys["type"].choice("str", "int", "decimal"), keys["type"].at)
    load_field_meaning(field, keys)
    return field
