"""This module turns an outline into the members and types of a spec."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ecgc.wire.documents.paths import ANY
from ecgc_compiler.drafting.outline import Part
from ecgc_compiler.drafting.spec_text import Entry, free_name
from ecgc_compiler.passes.check_names import RESERVED_FIELDS, RESERVED_TYPES

_MIN_MEMBERS_OF_A_TYPE = 4
"""A part with fewer, which does not repeat, is only a step in the paths of its members."""
_ORDER = ("id", "at", "type", "repeat", "shape", "separator", "encoding", "via", "missing")
_LAST = ("required", "bind", "doc", "document", "members")


class MemberWriter:
    def __init__(self, module: str, *, is_json: bool) -> None:
        self.types: dict[str, Any] = {}
        self._reserved, self._is_json = {module, *RESERVED_TYPES, "bool", "integers", "decimals"}, is_json

    def members_of(self, owner: Part) -> list[Entry]:
        """Return the members of a part's type. The types of those are added to `types`."""
        placed = [(owner, ["."], True)] * bool(owner.values)
        placed += [found for child in owner.children for found in self._flattened(child, [])]
        taken = set(RESERVED_FIELDS)
        for part, steps, is_own_value in placed:
            outer = " ".join(part.parent.words) if part.parent else ""
            name = "value" if is_own_value and part.parent else part.name or "items"
            if part.is_nameless and steps[1:]:
                name = outer if name.lower() in ("value", "val", "text") else f"{outer} {name}"
            is_taken = free_name(name, ()) in taken
            part.id = free_name(
                f"other {name}" if "[!" in part.step else f"{outer} {name}" if is_taken else name, taken
            )
            taken.add(part.id)
        ids = {part: part.id for part, _, _ in placed}
        return [self._member(part, ids, steps, is_own_value) for part, steps, is_own_value in placed]

    def _has_type(self, part: Part) -> bool:
        if not part.children or part.is_column or any(each.is_column for each in part.ancestors):
            return False
        is_special = part.is_pinned or part.step == ANY or part.step.endswith("]") or "time" in part.keys
        is_large = not part.values and sum(child.is_leaf for child in part.children) >= _MIN_MEMBERS_OF_A_TYPE
        return (
            part.repeats
            or part.nodes[0].is_document
            or (is_special and not (part.values and "time" in part.keys))
            or is_large
        )

    def _flattened(self, part: Part, way: list[str]) -> Iterator[tuple[Part, list[str], bool]]:
        is_array = (part.is_column and (part.children or not self._is_json)) or (
            self._is_json and part.is_pinned
        )
        name, bracket, tests = (
            part.step.partition("[") if not part.step.startswith("'") else (part.step, "", "")
        )
        steps = [*way, f"{name}*{bracket}{tests}" if is_array and name != ANY else part.step]
        if self._has_type(part) or part.is_leaf:
            yield part, steps, False
        for child in () if self._has_type(part) else part.children:
            yield from self._flattened(child, steps)

    def _member(self, part: Part, ids: dict[Part, str], steps: list[str], is_own_value: bool) -> Entry:
        keys: dict[str, Any] = {"id": ids[part], "at": "/".join(steps)}
        is_holder = self._has_type(part) and not is_own_value
        if not is_own_value and (part.repeats or any(each.is_column for each in part.ancestors)):
            keys["repeat"] = "any"
        if is_holder:
            keys |= self._content(part)
        else:
            keys |= part.type.keys
        says_all = not (is_holder and part.values)
        keys |= part.keys if says_all else {}
        if part.unit_part and says_all:
            keys["unit"] = {"from": ids[part.unit_part]}
        if keys.get("type") is None:
            keys.pop("type", None)
        rank = {key: n - len(_ORDER) for n, key in enumerate(_ORDER)} | {
            key: n for n, key in enumerate(_LAST, 1)
        }
        entry = Entry(dict(sorted(keys.items(), key=lambda pair: rank.get(pair[0], 0))))
        entry.comments = part.keys.comments if says_all else []
        return entry

    def _content(self, part: Part) -> dict[str, Any]:
        is_needed = any(each.keys.get("required") for each in part.all_parts())
        needed = {"required": True} if is_needed else {}
        if part.nodes[0].is_document:
            outer, self._is_json = self._is_json, True
            members = self.members_of(part)
            self._is_json = outer
            return {**needed, "document": {"json": {}}, "members": members}
        wanted = " ".join(part.words) or "item"
        wanted = f"other {wanted}" if "[!" in part.step else wanted
        name = free_name(wanted, {*self._reserved, *self.types}, "part")
        name = (
            free_name(f"{name} part", {*self._reserved, *self.types})
            if name[1:2].isdigit() or name[:2] == "sb"
            else name
        )
        self.types[name] = Entry(is_block=True)
        self.types[name]["members"] = self.members_of(part)
        return {"type": name, **needed}
