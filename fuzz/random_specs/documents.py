"""This module lays a spec's parts out as XML, as JSON or as lines of text."""

from __future__ import annotations

from random_specs.drafts import Draft, Keys, Part
from random_specs.signals import coding, signals
from random_specs.values import values

_TYPES = {"text": {}, "int": {"type": "int"}, "decimal": {"type": "decimal"}}


def document(draft: Draft, syntax: str) -> Keys:
    """Return the top-level keys of a document in the syntax xml, json or lines."""
    found = values(draft, draft.pick(0, 2, 3, 6))
    if syntax == "lines":
        return _lines(draft, [*signals(draft, is_flat=True), *(part for parts in found for part in parts)])
    members = _members(draft, signals(draft), syntax)
    for parts in found:
        members += _surrounded(draft, parts, syntax)
    return {"document": _syntax(syntax), "members": members}


def embedded(draft: Draft) -> Keys:
    """Return the keys of a field that holds a document."""
    syntax, parts = (
        draft.pick("xml", "json"),
        [part for parts in values(draft, 2, may_be_needed=False) for part in parts],
    )
    members = [{"at": "Kind", "fixed": "inner"}, *_members(draft, parts, syntax)]
    return {"document": _syntax(syntax), "members": members}


def _syntax(syntax: str) -> Keys:
    return {"xml": {"root": "Fuzz"}} if syntax == "xml" else {"json": {}}


def _surrounded(draft: Draft, parts: list[Part], syntax: str) -> list[Keys]:
    way = draft.pick("plain", "plain", "type", "document")
    if way == "plain" or any(part.is_needed for part in parts):
        return _members(draft, parts, syntax)
    name = draft.name("box")
    if way == "type":
        return _members(draft, [Part(name, "group", parts=parts)], syntax)
    inner = draft.pick("xml", "json")
    return [
        {"id": name, "at": name.title(), "document": _syntax(inner), "members": _members(draft, parts, inner)}
    ]


def _members(draft: Draft, parts: list[Part], syntax: str) -> list[Keys]:
    return [_member(draft, part, _path(draft, part, syntax), syntax) for part in parts]


def _path(draft: Draft, part: Part, syntax: str) -> object:
    name = part.id.title()
    paths: list[object] = [name, name, f"Head/{name}", f"Item[Name={name}]/Value", [name, f"Old{name}"]]
    if syntax == "xml" and part.kind != "group" and not part.is_list:
        paths += [f"@{part.id}", f"{name}/@value"]
    return draft.pick(*paths)


def _member(draft: Draft, part: Part, path: object, syntax: str) -> Keys:
    keys = {key: value for key, value in part.keys.items() if key not in ("count", "counts")}
    member: Keys = {"id": part.id, "at": path} | ({"required": True} if part.is_needed else {})
    if part.is_list:
        is_joined = part.kind != "group" and not keys.keys() & {"enum", "members"} and draft.chance(0.2)
        member |= {"separator": "|"} if is_joined else {"repeat": "any"}
    if part.kind == "group":
        return (
            member
            | {"type": draft.declare("types", "part", {"members": _members(draft, part.parts, syntax)})}
            | keys
        )
    if part.kind == "samples":
        return member | coding(draft, keys, as_text=True)
    if isinstance(keys.get("bind"), dict) and keys["bind"].get("read_only"):
        member["read_only"] = True
    elif "bind" in keys and not (part.is_needed or part.is_list):
        member |= draft.sometimes(0.1, keep_empty=True) | draft.sometimes(
            0.1 * (part.kind == "text"), max_size=part.size or 6
        )
        member |= draft.sometimes(
            0.15 * ("absent" not in keys and isinstance(keys.get("unit"), str)), assume=7
        )
    return member | _TYPES[part.kind] | keys


def _lines(draft: Draft, parts: list[Part]) -> Keys:
    """Each part has a kind of line, and a group has its parts on one line."""
    kinds, members = {}, []
    for part in parts:
        name, inner = part.id.title().replace("_", ""), part.parts or [part]
        slots = [f"{each.id}={{{each.id}:text}}{';' * (each.kind != 'samples')}" for each in inner]
        slots = [
            slot if each.is_needed or each is part else f"[{slot}]"
            for slot, each in zip(slots, inner, strict=True)
        ]
        kinds[name] = f"{name}: {''.join(slots)}"
        if part.kind == "group":
            own = [_member(draft, each, f"@{each.id}", "lines") for each in inner]
            member = {"id": part.id, "at": name, "type": draft.declare("types", "part", {"members": own})}
            members.append(member | part.keys | ({"repeat": "any"} if part.is_list else {}))
        else:
            members.append(_member(draft, part, f"{name}/@{part.id}", "lines"))
    return {"document": {"lines": {"kinds": kinds}}, "members": members}
