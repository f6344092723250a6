"""This module lays a spec's parts out as a binary file."""

from __future__ import annotations

from typing import Any

from random_specs import documents
from random_specs.drafts import Draft, Keys, Part
from random_specs.signals import coding, needs_a_size, signals
from random_specs.values import values

_INTEGERS = ("u1", "u2", "s2", "u4", "s4be", "u3", "u8", "int")
_CHECKSUMS = (("crc32", "u4"), ("crc16_modbus", "u2"), ("sum8", "u1"), ("xor", "u2"), ("fletcher16", "u2"))


def layout(draft: Draft) -> Keys:
    """Return the top-level keys that lay the file out."""
    seq = [{"id": "magic", "contents": "FUZZ"}]
    for parts in values(draft, draft.pick(0, 1, 2, 4)):
        seq += _surrounded(draft, _fields(draft, parts), may_lack=not any(part.is_needed for part in parts))
    ending = draft.pick("samples", "samples", "tags", "optional", "companion", "pointers")
    later = values(draft, 2, may_be_needed=ending != "companion")
    signal = _fields(draft, signals(draft), is_last=ending in ("samples", "companion"))
    if ending == "samples":
        others = _all_fields(draft, later)
        return {"seq": seq + (others + signal if _is_open(signal[-1]) else signal + others)}
    if ending == "companion":
        return {"seq": seq + _with_companions(draft, signal, later)}
    if ending == "optional":
        last = [
            {"id": draft.name("tail"), "type": _type(draft, _fields(draft, parts)), "optional": True}
            for parts in later
        ]
        return {"seq": seq + _surrounded(draft, signal, may_lack=False) + last}
    members: list[Keys] = []
    if ending == "tags" and later and draft.chance(0.3):
        seq += signal
    else:
        members += [{"id": draft.name("signal"), "type": _type(draft, signal), "required": True}]
    members += [_member(draft, parts, is_plain=ending == "tags") for parts in later]
    if ending == "pointers":
        return {"seq": [*seq, {"id": draft.name("sections"), "type": _pointed(draft, members)}]}
    return {"seq": seq, **_tags(draft, members)}


def _is_open(field: Keys) -> bool:
    return "rest" in (field.get("size"), field.get("repeat"), *field.get("shape", ()))


def _type(draft: Draft, fields: list[Keys], **keys: object) -> str:
    return draft.declare("types", "part", {**keys, "seq": fields})


def _all_fields(draft: Draft, found: list[list[Part]]) -> list[Keys]:
    return [field for parts in found for field in _fields(draft, parts)]


def _fields(draft: Draft, parts: list[Part], *, is_last: bool = False) -> list[Keys]:
    """Return the fields of these parts, each after those that count or measure it."""
    fields: list[Keys] = []
    for part in parts:
        keys, is_open = dict(part.keys), is_last and part is parts[-1] and draft.chance(0.7)
        keys.pop("counts", None)
        field = {"id": part.id} | _stored(draft, part, keys, fields, is_open and not part.is_list)
        if part.is_list:
            field["repeat"] = field.pop("count", None) or _count(draft, part, field, fields, is_open)
        fields.append(field)
    return fields


def _counter(draft: Draft, word: str, fields: list[Keys], *types: str) -> str:
    fields.append({"id": (name := draft.name(word)), "type": draft.pick(*types)})
    return name


def _count(draft: Draft, part: Part, field: Keys, fields: list[Keys], is_open: bool) -> object:
    if is_open:
        return "rest"
    if not part.is_needed and draft.chance(0.4):
        inner = (
            draft.sections["types"][field["type"].partition("(")[0]]["seq"]
            if part.kind == "group"
            else [field]
        )
        for each in inner:
            if "bind" in each:
                each.pop("default", None)
                each.setdefault("absent", "" if each["type"].startswith("str") else 0)
        return draft.pick(1, 2, 5)
    name = _counter(draft, "num_items", fields, "u2", "u4", *["u1"] * (not part.is_needed))
    return draft.pick(name, name, name, f"{name} - 1")


def _stored(draft: Draft, part: Part, keys: Keys, fields: list[Keys], is_open: bool) -> Keys:
    if part.kind == "group":
        if "time" in keys or not any(each.is_list for each in part.parts) or draft.chance(0.5):
            inner = _fields(draft, part.parts)
            is_plain = "time" in keys or not (part.is_needed and part.is_list)
            return {"type": _type(draft, inner if is_plain else _checked(draft, inner))} | keys
        inner = [{"id": draft.name("filler"), "size": "width", "padding": 0}, *_fields(draft, part.parts)]
        return {"type": f"{_type(draft, inner, params={'width': 'int'})}({draft.pick(0, 3)})"} | keys
    if part.kind == "samples":
        return _samples(draft, coding(draft, keys, as_text=False), fields, is_open)
    if part.kind == "text":
        return _text(draft, part, fields) | keys
    kind = draft.pick(*(part.types or _INTEGERS) if part.kind == "int" else ("f4", "f8", "decimal"))
    stored: Keys = {"type": kind} | ({"size": 10} if kind in ("int", "decimal") else {})
    if "bind" in keys and not part.is_needed and "enum" not in keys:
        stored |= draft.pick({"absent": 0}, {"absent": 0}, {"absent": [255, 0]}, {"default": 0})
        stored |= draft.sometimes(
            0.2 * ("absent" in stored and "absent" not in keys and isinstance(keys.get("unit"), str)),
            assume=7,
        )
    return stored | keys


def _checked(draft: Draft, fields: list[Keys]) -> list[Keys]:
    """Perhaps give the item of a list a mark, a length or a checksum of its own."""
    extent = {"from": fields[0]["id"], "to": fields[-1]["id"]}
    before: Keys = draft.pick(
        {"contents": "BK"}, {"type": "u4", "length_of": extent}, {"size": 3, "padding": 0xAA}
    )
    after = {"id": draft.name("check"), "type": "u2", "checksum": {"algorithm": "crc16_ccitt", **extent}}
    return [
        *[{"id": draft.name("mark"), **before}] * draft.chance(0.4),
        *fields,
        *[after] * draft.chance(0.3),
    ]


def _text(draft: Draft, part: Part, fields: list[Keys]) -> Keys:
    size = part.size or draft.pick(4, 9, 24)
    ways: list[Keys] = [{"type": "strz"}, {"type": "strz", "size": size}, {"type": "str", "size": size}]
    ways += [{"type": "str", "size": size, "pad": 0x20}, {"type": "strz", "max_size": size + 1}]
    if part.is_list or draft.chance(0.8):
        return draft.pick(*ways) | draft.sometimes(0.15, encoding=draft.pick("utf-8", "ascii", "cp1252"))
    return {"type": "str", "size": _counter(draft, "len_text", fields, "u1", "u2")}


def _samples(draft: Draft, keys: Keys, fields: list[Keys], is_open: bool) -> Keys:
    if keys["type"] == "s2" and len(keys.keys() - {"shape", "bind"}) == 1 and draft.chance(0.5):
        chooser = _counter(draft, "sample_type", fields, "u1")
        keys["type"] = {"from": chooser, "values": {1: "s1", 2: "s2", 4: "s4"}}
    if needs_a_size(keys):
        return keys | {"size": "rest" if is_open else _counter(draft, "len_samples", fields, "u4")}
    if "rest" in keys["shape"] and not is_open:
        length = _counter(draft, "num_samples", fields, "u2", "u4", "u3")
        keys["shape"] = [length if each == "rest" else each for each in keys["shape"]]
    return keys


def _surrounded(draft: Draft, fields: list[Keys], *, may_lack: bool) -> list[Keys]:
    """Return the fields as they are, or within a type, a condition, a checksum or the like."""
    ways = [
        "plain",
        "type",
        "sized",
        "length",
        "checksum",
        "bits",
        "pos",
        *["if", "each if", "switch", "document"] * may_lack,
    ]
    way, extent = draft.pick(*ways), {"from": fields[0]["id"], "to": fields[-1]["id"]}
    if way == "length":
        return [{"id": draft.name("length"), "type": "u4", "length_of": extent}, *fields]
    if way == "checksum":
        algorithm, kind = draft.pick(*_CHECKSUMS)
        check = [{"id": draft.name("check"), "type": kind, "checksum": {"algorithm": algorithm, **extent}}]
        return draft.pick(fields + check, check + fields)
    if way == "bits":
        flags = [{"id": draft.name("flag"), "type": f"b{bits}", "default": 1} for bits in (1, 3, 4)]
        return [*flags, *fields]
    if way == "plain":
        return fields
    if way == "each if":
        flag: Keys = {"id": draft.name("has"), "type": "u1", "write": "min(rhythm.num_leads + 1, 1)"}
        return [flag, *(f | {"if": f"{flag['id']} == 1"} if "bind" in f else f for f in fields)]
    if way == "document":
        size = {"id": draft.name("len_header"), "type": "u4"}
        return [*fields, size, {"id": draft.name("header"), "size": size["id"], **documents.embedded(draft)}]
    box, name = {"id": draft.name("box"), "type": _type(draft, fields)}, draft.name("lead_in")
    if way in ("sized", "pos"):
        return [{"id": name, "type": "u4"}, box | {"size" if way == "sized" else "pos": name}]
    if way == "type":
        return [box]
    flag = {"id": name, "type": "u1", draft.pick("default", "fixed"): 1}
    if way == "if":
        return [flag, box | {"if": draft.pick(f"{name} == 1", f"{name} > 0")}]
    return [flag, {"switch": name, "cases": {1: box, "_": {"id": draft.name("other"), "size": 2}}}]


def _member(draft: Draft, parts: list[Part], *, is_plain: bool) -> Keys:
    part = parts[0]
    if is_plain and not parts[1:] and part.kind == "text":
        return {"id": part.id, "type": "str", **part.keys} | ({"repeat": "any"} if part.is_list else {})
    fields = _fields(draft, parts)
    return {"id": draft.name("chunk"), "type": _type(draft, fields)} | draft.sometimes(
        part.is_needed, required=True
    )


def _tags(draft: Draft, members: list[Keys]) -> Keys:
    tags: Keys = {"key": draft.pick("str", "u1", "u2"), "length": draft.pick("u4", "u3", "u2")}
    tags |= draft.sometimes(0.3, align=draft.pick(2, 4)) | draft.sometimes(0.2, length_first=True)
    tags |= draft.sometimes(0.2, overhead=4) | draft.sometimes(
        0.3, end="END!" if tags["key"] == "str" else 255
    )
    tags |= draft.sometimes(
        0.3, checksum={"algorithm": "crc32", "type": "u4", "from": draft.pick("key", "value")}
    )
    keys: list[Any] = [f"TAG{n}" if tags["key"] == "str" else n for n in range(1, len(members) + 1)]
    return {
        "tags": tags,
        "members": [{"key": key} | member for key, member in zip(keys, members, strict=True)],
    }


def _pointed(draft: Draft, members: list[Keys]) -> str:
    entry = _type(draft, [{"id": name, "type": "u4"} for name in ("key", "size", "offset")])
    table = _type(draft, [{"id": "count", "type": "u2"}, {"id": "entries", "type": entry, "repeat": "count"}])
    pointers: Keys = {"table": "table.entries", "key": "key", "size": "size", "offset": "offset"}
    if draft.chance(0.6):
        frame: list[Keys] = [{"id": "tag", "type": draft.pick("u1", "u2"), "derive": "key"}]
        frame += [{"id": "length", "type": "u4", "length_of": {"from": "tag", "to": "filler"}}]
        frame += [{"id": "body", "type": "payload"}]
        frame += [{"id": "filler", "size": "rest"} | draft.sometimes(0.6, align=2)]
        pointers["frame"] = _type(draft, frame, params={"key": "int"})
    listed = [{"key": key} | member for key, member in enumerate([{"id": "table", "type": table}, *members])]
    return draft.declare("types", "sections", {"pointers": pointers, "members": listed})


def _with_companions(draft: Draft, signal: list[Keys], later: list[list[Part]]) -> list[Keys]:
    """Move the last field of the signal, and some values, into files of their own."""
    if _is_open(signal[-1]) and "size" not in signal[-1]:
        draft.add("companions", extension=".dat", **signal.pop())
    if fields := _all_fields(draft, later):
        name = draft.name("beside")
        draft.add(
            "companions", id=name, extension=".pat", type=_type(draft, fields), optional=draft.chance(0.6)
        )
    if draft.chance(0.3):
        draft.add(
            "companions",
            id=draft.name("sidecar"),
            extension=".txt",
            optional=True,
            **documents.embedded(draft),
        )
    return signal
