"""This module translates tag lists and pointer tables to Kaitai Struct.

A member becomes an instance that searches for its key.
"""

from __future__ import annotations

from ecgc_compiler.backends.kaitai.expressions import TARGET, constant
from ecgc_compiler.backends.kaitai.types import Mapping, TypeWriter, documented
from ecgc_compiler.backends.portable import cannot_express
from ecgc_compiler.ir.expressions import Value, roots
from ecgc_compiler.ir.layout import Field, Pointers, Struct, Tags
from ecgc_compiler.ir.sizes import min_item_size, min_size


def _case(key: Value) -> Value:
    """The cases of a switch are expressions, so a text needs its quotes."""
    return constant(key) if isinstance(key, str) else key


class KeyedType(TypeWriter):
    def write(self) -> Mapping:
        if self.struct.tags:
            self.write_tags(self.struct.tags)
        if self.struct.pointers:
            self.write_pointed(self.struct.pointers)
        return self.finished()

    def find(self, field: Field, entries: str, has_entries: str, test: str) -> str:
        """Add the flag of a member, and return its entry. `test` has {} for the entry that is tried."""
        step = self.types.marker("search", "_index", test.replace("{}", f"{entries}[_index]"))
        body = {"type": step, "repeat": "until", "repeat-until": f"_.found or _.index + 1 >= {entries}.size"}
        search = self.instance(f"search_for_{field.id}", body | {"if": has_entries})
        self.instances[self.types.flag_name(field)] = {"value": f"{has_entries} and {search}.last.found"}
        return f"{entries}[{search}.last.index]"

    # Tag lists

    def write_tags(self, tags: Tags) -> None:
        head = sum(number.size for number in tags.numbers)
        cases = {_case(key): self.content(field) for field in self.struct.fields for key in field.keys}
        kind = self.types.helper(f"{self.struct.id}_entry", self.entry(tags, cases))
        start = self.mark("start_of_entries")
        has_entries = self.instance("has_entries", {"value": f"{self.end} - {start} >= {head}"})
        last = f"{self.remaining} < {head}" + (
            "" if tags.end is None else f" or _.key == {constant(tags.end)}"
        )
        repetition = {"repeat": "until", "repeat-until": last, "if": has_entries}
        entries = self.add("entries", type=kind, **repetition, doc="Every tag, in the order of the file.")
        for field in self.struct.fields:
            if field.repeat is None:
                entry = self.find(field, entries, has_entries, f"{{}}.kind == {constant(field.key)}")
                cast = cases[_case(field.key)].partition("(")[0]
                value = f"{entry}.value.as<{cast}>{'' if field.struct else '.value'}"
                self.instances[field.id] = {
                    "value": value,
                    "if": self.types.flag_of(field),
                    **documented(field),
                }

    def content(self, field: Field) -> str:
        if field.struct:
            if any(map(roots, field.arguments)):
                raise cannot_express(
                    TARGET, f"arguments of the tag '{field.id}' that are not fixed", field.at
                )
            return self.use(field.struct, self.arguments(field), is_sized=True)
        keys: Mapping = {"type": self.number_type(field.number)} if field.number else {"size-eos": True}
        if field.shape:
            if field.shape != (None,):
                raise cannot_express(
                    TARGET, f"the tag '{field.id}', whose shape is not just [rest]", field.at
                )
            values = {"id": "value", **keys, "repeat": "eos"}
            return self.types.helper(f"{keys['type']}_values", {"seq": [values]})
        if field.kind == "text":
            keys = {key: value for key, value in self.text(field).items() if key != "eos-error"} | keys
        return self.types.helper(f"{keys.get('type', 'bytes')}_value", {"seq": [{"id": "value", **keys}]})

    def entry(self, tags: Tags, cases: dict[Value, str]) -> Mapping:
        if tags.numbers[1].size == 3:
            raise cannot_express(TARGET, "a length of three bytes", tags.length.at)
        names = {"key": "key", "length": "stated_length" if tags.overhead else "len_value"}
        kinds: dict[str, Mapping] = {part: {"type": self.number_type(n)} for part, n in tags.head.items()}
        if tags.has_text_keys:
            kinds["key"] = {"type": "str", "size": tags.numbers[0].size, "encoding": "ISO-8859-1"}
        seq: list[Mapping] = [{"id": names[part], **kind} for part, kind in kinds.items()]
        value: Mapping = {"id": "value", "size": "len_value"}
        value |= {"type": {"switch-on": "kind", "cases": cases}} if cases else {}
        seq.append(value | ({} if tags.end is None else {"if": f"key != {constant(tags.end)}"}))
        around = sum(number.size for number in tags.numbers)
        if tags.checksum and tags.checksum.number:
            seq.append({"id": "checksum", "type": self.number_type(tags.checksum.number)})
            around += tags.checksum.number.size
        if tags.align > 1:
            seq.append(
                {
                    "id": "padding",
                    "size": f"({tags.align} - (len_value + {around}) % {tags.align}) % {tags.align}",
                }
            )
        least = {key: min_item_size(field) for field in self.struct.fields for key in field.keys}
        short = ["len_value == 0"]
        short += [f"(key == {constant(key)} and len_value < {n})" for key, n in least.items() if n > 1]
        no_key = "" if tags.has_text_keys else min([0, *(key for key in least if isinstance(key, int))]) - 1
        kind = {
            "value": f"{' or '.join(short)} ? {constant(no_key)} : key",
            "doc": "The key, unless the value is too short for its type and so stays bytes.",
        }
        size = {"len_value": {"value": f"stated_length - {tags.overhead}"}} if tags.overhead else {}
        return {"seq": seq, "instances": {"kind": kind, **size}}

    # Pointer tables

    def part(self, pointers: Pointers, struct: Struct | None, key: str, arguments: list[str]) -> Mapping:
        if pointers.frame:
            given = [*[key] * len(pointers.frame.params), *arguments]
            return {"type": self.use(pointers.frame, given, is_sized=False, payload=struct)}
        is_table = struct is self.struct.fields[0].struct
        return {"type": self.use(struct, arguments, is_sized=not is_table)} if struct else {}

    def write_pointed(self, pointers: Pointers) -> None:
        table, *members = self.struct.fields
        assert pointers.entries
        keys = self.part(pointers, table.struct, str(table.key), self.arguments(table))
        self.seq.append({"id": table.id, **keys, **documented(table)})
        self.add("parts", size=self.remaining, doc="The bytes in which the other members lie.")
        payload = (
            [field.id for field in pointers.frame.fields if field.kind == "payload"] if pointers.frame else []
        )
        entries = ".".join([table.id, *payload, pointers.entries.id])
        key, size, offset = (f"{{}}.{role.text}" for role in pointers.roles)
        is_listed = f"{offset} >= {pointers.origin} and {offset} - {pointers.origin} <= {self.end} and " + (
            f"{size} > 0" if pointers.frame else f"({size} > 0 or {offset} > 0)"
        )
        is_filled = f" and {size} != {min_size(pointers.frame)}" if pointers.frame else ""

        def placed(entry: str) -> Mapping:
            where = {"pos": f"{offset} - {pointers.origin}", **({} if pointers.frame else {"size": size})}
            return {name: text.replace("{}", entry) for name, text in where.items()}

        for field in members:
            test = f"{key} == {field.key} and {is_listed}{is_filled}"
            entry = self.find(field, entries, f"{entries}.size > 0", test)
            keys = self.part(pointers, field.struct, str(field.key), self.arguments(field))
            self.instances[field.id] = (
                placed(entry) | keys | {"if": self.types.flag_of(field), **documented(field)}
            )
        is_unknown = " and ".join([*(f"{key} != {field.key}" for field in self.struct.fields), is_listed])
        given = [text.replace("{}", f"{entries}[_index]") for text in (is_unknown, key, size)]
        kind = self.unknown_part(pointers)
        given += [placed(f"{entries}[_index]")["pos"], self.end]
        self.instances["unknown"] = {
            "type": f"{kind}({', '.join(given)})",
            "repeat": "expr",
            "repeat-expr": f"{entries}.size",
            "doc": "One for each entry of the table. Those that the spec does not name have a value.",
        }

    def unknown_part(self, pointers: Pointers) -> str:
        outer, self.end = self.end, "end_of_region"
        keys = self.part(pointers, None, "key", []) or {"size": "len_value"}
        self.end = outer
        params = {
            "is_unknown": "bool",
            **dict.fromkeys(("key", "len_value", "ofs_value", "end_of_region"), "s8"),
        }
        body = {
            "params": [{"id": name, "type": kind} for name, kind in params.items()],
            "instances": {"value": {"pos": "ofs_value", **keys, "if": "is_unknown"}},
        }
        return self.types.helper(f"{self.struct.id}_unknown", body)
