"""This module translates the types of a .ksy file, from the root on, and notes what does not carry over.

A field that cannot be translated stays as bytes if its size is known. Otherwise nothing after it can be
placed, so its type ends there in a field that takes the rest.
"""

from __future__ import annotations

import ast
import itertools
import re
from dataclasses import dataclass, field
from typing import Any

from ecgc_compiler.drafting.kaitai import fields
from ecgc_compiler.drafting.kaitai.expressions import Layout, Term, substitute, translate, translated
from ecgc_compiler.drafting.kaitai.source import (
    KaitaiType,
    NotCarriedError,
    mapping,
    param_kind,
    type_uses,
    types_in_substreams,
)
from ecgc_compiler.drafting.kaitai.syntax import parse
from ecgc_compiler.drafting.spec_text import Entry, free_name
from ecgc_compiler.passes.check_names import RESERVED_TYPES

_BITS = re.compile(r"b([1-9][0-9]?)(le|be)?")
_WORD_BITS = (8, 16, 32, 64)
_OF_SAMPLES = re.compile(r"\w*(samples?|signal|waveform)|data|values")
_MAX_DEPTH = 40

FieldKey = tuple[KaitaiType, int]
"""This is a type, and the number of one of its fields."""


@dataclass
class Refusals:
    """This is what the compiler said about earlier translations."""

    fields: dict[FieldKey, list[str]] = field(default_factory=dict)
    counts: set[FieldKey] = field(default_factory=set)
    """These fields are counts or sizes that a writer cannot work out."""


class Translation:
    def __init__(self, root: KaitaiType, module: str, text: str, refusals: Refusals) -> None:
        self._text, self._refusals = text, refusals
        self.layouts: dict[KaitaiType, Layout] = {}
        self.origins: list[tuple[Entry, FieldKey, Layout]] = []
        self.left_out: dict[Layout, list[str]] = {}
        self.enums: dict[tuple[KaitaiType, str], str] = {}
        self._type_names, self._open = (
            {module, *RESERVED_TYPES, "bool", "integers", "decimals"},
            set[KaitaiType](),
        )
        sources = list(root.all_types())
        for source in sources:
            for name in mapping(source.keys, "enums"):
                self.enums[source, name] = free_name(name, self.enums.values(), "codes")
        bits = [(s, found) for s in sources for _, name in type_uses(s) if (found := _BITS.fullmatch(name))]
        # One key of a spec gives the order of bytes and of bits, and only bytes can have their own.
        stated = _bit_order(*bits[0]) if bits else root.meta("endian")
        self.endian = stated if stated in ("le", "be") else None
        self.encoding = fields.encoding_name(root.meta("encoding"))
        self._in_substreams = types_in_substreams(sources)
        self.root = self._layout(root, None)

    def _layout(self, source: KaitaiType, user: Layout | None) -> Layout:
        if source in self._open:
            raise NotCarriedError(f"its type {source.name} contains itself")
        if len(self._open) > _MAX_DEPTH:
            raise NotCarriedError("its type lies too deep")
        if source not in self.layouts:
            wanted = f"{source.name} part" if re.match(r"s?[a-z]\d", source.name) else source.name
            layout = Layout(
                source, free_name(wanted, self._type_names, "part"), user, source in self._in_substreams
            )
            self._type_names.update([layout.id] * bool(user))
            self.layouts[source], self.left_out[layout] = layout, []
            for param in source.params if user else ():
                if kind := param_kind(param):
                    layout.params[name := layout.new_name(str(param.get("id")))] = kind
                    layout.fields[str(param.get("id"))] = [Term(name, kind)]
            self._open.add(source)
            self._add_fields(layout)
            self._open.remove(source)
        return self.layouts[source]

    def _add_fields(self, layout: Layout) -> None:
        seq, number = layout.source.seq, 0
        while number < len(seq) and not layout.is_cut:
            if words := self._bit_fields(layout, number):
                number += words
                continue
            try:
                self._add_field(layout, number)
            except NotCarriedError as error:
                self._cut(layout, number, str(error))
                return
            number += 1
        if number < len(seq):
            self._cut(layout, number, f"the length of {_name(seq, number - 1)} is not known")

    def _note(self, layout: Layout, number: int, entry: Entry, what: str) -> None:
        self.left_out[layout].append(f"{layout.source.name}.{_name(layout.source.seq, number)}: {what}")
        entry.comments.append(f"LEFT OUT: {what}.")

    def _cut(self, layout: Layout, number: int, reason: str) -> None:
        seq = layout.source.seq
        later = ", ".join(_name(seq, each) for each in range(number + 1, len(seq)))
        entry = Entry({"id": layout.new_name("untranslated"), "size": "rest"})
        what = f"the field {_name(seq, number)}, since {reason}" + (
            later and f"; and so those after it: {later}"
        )
        self._note(layout, number, entry, what)
        layout.seq.append(entry)
        layout.is_cut = True

    def _bit_fields(self, layout: Layout, first: int) -> int:
        """Add the bit fields from this one on that fill whole bytes, and return how many they are."""
        seq, total, word = layout.source.seq, 0, list[re.Match[str]]()
        for each in seq[first:]:
            found = _BITS.fullmatch(str(each.get("type")))
            if not found or total in _WORD_BITS or "if" in each or "repeat" in each:
                break
            total += int(found[1])
            word.append(found)
        sums = list(itertools.accumulate(int(each[1]) for each in word))
        if total not in _WORD_BITS and (whole := [n for n, bits in enumerate(sums, 1) if not bits % 8]):
            word, total = word[: whole[0]], sums[whole[0] - 1]
        if (len(word), total) == (1, 24):
            order = _bit_order(layout.source, word[0])
            entry = Entry(
                {"id": layout.new_name(_name(seq, first)), "type": "u3" + order * (order != self.endian)}
            )
            self._finish(layout, first, entry, [Term(entry["id"], "int")])
            return 1
        end, spare = first + len(word), -total % 8
        if not word or (spare and end < len(seq) and _BITS.fullmatch(str(seq[end].get("type")))):
            return 0
        if total + spare not in _WORD_BITS or any(
            _bit_order(layout.source, each) != self.endian for each in word
        ):
            names = ", ".join(_name(seq, number) for number in range(first, end))
            entry = Entry({"id": layout.new_name("bits"), "size": (total + spare) // 8})
            self._note(
                layout,
                first,
                entry,
                f"the bit fields {names}, since a spec's fill 1, 2, 4 or 8 bytes in one order",
            )
            layout.seq.append(entry)
            return len(word)
        for number, found in enumerate(word, first):
            entry = Entry({"id": layout.new_name(_name(seq, number)), "type": f"b{found[1]}"})
            self._finish(layout, number, entry, [Term(entry["id"], "bool" if found[1] == "1" else "int")])
        if spare:
            layout.seq.append(Entry({"id": layout.new_name("spare_bits"), "type": f"b{spare}", "default": 0}))
            if end == len(seq) and layout.user:
                self._note(
                    layout,
                    end - 1,
                    layout.seq[-1],
                    "its type's ending within a byte, which is filled up here",
                )
        return len(word)

    def _add_field(self, layout: Layout, number: int) -> None:
        source, notes = layout.source.seq[number], list[str]()
        refusals = [
            each for each in self._refusals.fields.get((layout.source, number), []) if "'valid'" not in each
        ]
        if refusals[1:]:
            raise NotCarriedError(f"the compiler refuses it ({refusals[-1]})")
        shared = fields.size_keys(source, layout) | fields.presence_keys(source, layout, notes.append)
        name, used = layout.new_name(_name(layout.source.seq, number)), len(layout.uses)
        try:
            if refusals:
                raise NotCarriedError(f"the compiler refuses it ({refusals[0]})")
            if "process" in source:
                raise NotCarriedError(
                    f"it has process: {source['process']}, for which a spec uses a pipeline"
                )
            entry, terms = self._typed(layout, source, name, shared, notes)
        except NotCarriedError as error:
            del layout.uses[used:]
            layout.is_cut = False
            size = {"size": len(fields.contents(source["contents"]))} if "contents" in source else {}
            if "size" not in shared | size:
                raise
            notes.append(f"what its bytes hold, since {error}")
            entry, terms = Entry({"id": name, **size, **shared}), []
        if entry is None:
            layout.fields[_name(layout.source.seq, number)] = terms
            self.left_out[layout].append(
                f"{layout.source.name}.{_name(layout.source.seq, number)}: the field, which has no bytes"
            )
            return
        if "repeat" in shared:
            terms = [Term(term.text, "list", term.kind) for term in terms]
        is_optional = "if" in shared or "optional" in shared or "switch" in entry
        self._finish(layout, number, entry, [term._replace(is_optional=is_optional) for term in terms])
        for note in notes:
            self._note(layout, number, entry, note)

    def _finish(self, layout: Layout, number: int, entry: Entry, terms: list[Term]) -> None:
        source, key = layout.source.seq[number], (layout.source, number)
        is_plain = "switch" not in entry and len(terms) == 1
        if "enum" in source:
            enum = layout.source.find_enum(str(source["enum"]))
            if enum and is_plain and "int" in (terms[0].kind, terms[0].item):
                entry["enum"] = self.enums[enum]
            else:
                self._note(layout, number, entry, f"its enum {source['enum']}")
        if "valid" in source:
            try:
                if not is_plain or any("'valid'" in each for each in self._refusals.fields.get(key, ())):
                    raise NotCarriedError(
                        "a spec checks only a single whole number or text that is always there"
                    )
                entry["valid"] = fields.valid_keys(source["valid"], layout)
            except NotCarriedError as error:
                self._note(layout, number, entry, f"its check by valid, since {error}")
        if key in self._refusals.counts:
            entry["write"] = 0
            entry.comments.append(
                "GAP: a writer cannot work this out from what it counts. Say here what it is."
            )
        for other in (other for other in source if other not in fields.KNOWN_KEYS and other[:1] != "-"):
            self._note(layout, number, entry, f"its key {other}")
        if "switch" in entry:
            entry.comments += [str(value) for value in fields.documentation(source).values()]
        else:
            entry.update(fields.documentation(source))
        # What a field without bytes was told about the position holds only until bytes are read.
        for name, (term, *_) in [pair for pair in layout.fields.items() if pair[1]]:
            if any("_pos" in argument.text for argument in (term.arguments or {}).values()):
                layout.fields[name] = [term._replace(arguments=None)]
        layout.fields[_name(layout.source.seq, number)] = terms
        layout.seq.append(entry)
        self.origins.append((entry, key, layout))

    def _typed(
        self, layout: Layout, source: dict[str, Any], name: str, shared: dict[str, Any], notes: list[str]
    ) -> tuple[Entry | None, list[Term]]:
        if "contents" in source:
            spelled = fields.spelled_contents(fields.contents(source["contents"]))
            return Entry(
                {"id": name, "contents": spelled} | {k: v for k, v in shared.items() if k != "size"}
            ), []
        if isinstance(switch := source.get("type"), dict):
            return self._switch(layout, source, switch, name, shared, notes)
        keys, term = self._of_type(layout, source, str(source.get("type", "")), shared, notes)
        is_used = re.search(rf"\b{re.escape(str(source.get('id')))}[.\[]", self._text) or {
            "enum",
            "valid",
        } & {*source}
        if term.kind in ("int", "float") and "repeat" in keys and _OF_SAMPLES.fullmatch(name) and not is_used:
            keys["shape"] = [keys.pop("repeat")]
        is_empty = isinstance(term.kind, Layout) and not keys
        return None if is_empty else Entry({"id": name, **keys}), [term._replace(text=name)]

    def _switch(
        self,
        layout: Layout,
        source: dict[str, Any],
        switch: dict[str, Any],
        name: str,
        shared: dict[str, Any],
        notes: list[str],
    ) -> tuple[Entry | None, list[Term]]:
        subject, cases, terms = translate(switch.get("switch-on"), layout), Entry(is_block=True), []
        if "_index" in subject.text or subject.kind not in ("int", "str", *["bool"] * ("if" not in shared)):
            raise NotCarriedError("a spec's switch is on one number or text, and not on one for each item")
        condition, shared = shared.get("if"), {key: value for key, value in shared.items() if key != "if"}
        listed = mapping(switch, "cases") | (
            {"_": ""} if "size" in shared and "_" not in mapping(switch, "cases") else {}
        )
        for label, kind in listed.items():
            try:
                keys, term = self._of_type(layout, source, str(kind), shared, notes)
            except NotCarriedError as error:
                if "size" not in shared:
                    raise
                keys, term = shared, Term("", "bytes")
                notes.append(f"what the bytes of the case {label} hold, since {error}")
            if (
                code := "_" if label == "_" else fields.constant(parse(label, layout.source))
            ) != "_" and type(code).__name__ != subject.kind:
                raise NotCarriedError(f"the case {label} is not of the type of what is switched on")
            own = layout.new_name(f"{name} {'other' if label == '_' else label.rpartition('::')[2]}")
            cases[code] = {"id": own, **(keys or {"size": 0})}
            terms.append(term._replace(text=own))
        if condition is None:
            return Entry({"switch": subject.text, "cases": cases}), terms
        # A switch has no `if`, so a value that no case has stands for its being false.
        codes = [code for code in cases if code != "_"]
        nothing = (
            min(codes, default=0) - 1 if subject.kind == "int" else max(codes, key=len, default="") + "?"
        )
        if "_" in cases:
            cases[nothing] = {"id": layout.new_name(f"no {name}"), "size": 0}
        return Entry({"switch": f"({subject.text}) if {condition} else {nothing!r}", "cases": cases}), terms

    def _of_type(
        self, layout: Layout, source: dict[str, Any], kind: str, shared: dict[str, Any], notes: list[str]
    ) -> tuple[dict[str, Any], Term]:
        """Return the keys of a field of this type. It has none if it takes no bytes."""
        if kind == "str" and shared.get("size") in range(1, 16) and self._is_used_as_number(layout, source):
            return {"type": "int", **shared}, Term("", "int")  # a number that is spelled in digits
        if kind in ("str", "strz") or (not kind and "terminator" in source):
            text = fields.text_keys(
                {**source, "type": kind} if kind else source,
                layout,
                "size" in shared,
                self.encoding or "iso8859-1",
                notes.append,
            )
            return {"type": text.pop("type"), **shared, **text}, Term("", "str")
        if not kind or kind == "bytes":
            notes += ["its pad-right, so the padding is part of it"] * (
                "pad-right" in source and "type" not in source
            )
            return dict(shared), Term("", "bytes")
        if number := fields.NUMBER.fullmatch(kind):
            order = "" if kind[1] == "1" else number[2] or layout.source.meta("endian")
            if order not in ("", "le", "be"):
                raise NotCarriedError(
                    "its byte order is chosen by a field or not stated; see `endian: {from: ...}`"
                )
            spelled = number[1] + ("" if order == self.endian else order)
            keys = {key: value for key, value in shared.items() if key != "size"}
            return {"type": spelled, **keys}, Term("", "float" if kind[0] == "f" else "int")
        if _BITS.fullmatch(kind):
            raise NotCarriedError(
                "a spec's bit fields cannot be repeated or conditional, or stand before such"
            )
        return self._of_own_type(layout, source, kind, shared)

    def _is_used_as_number(self, layout: Layout, source: dict[str, Any]) -> bool:
        name, own = (
            re.escape(str(source.get("id"))),
            f"{layout.source.seq} {layout.source.keys.get('instances')}",
        )
        return bool(
            re.search(rf"\b{name}\.to_i\b(?!\()", own) or re.search(rf"\.{name}\.to_i\b(?!\()", self._text)
        )

    def _of_own_type(
        self, layout: Layout, source: dict[str, Any], kind: str, shared: dict[str, Any]
    ) -> tuple[dict[str, Any], Term]:
        name, _, listed = kind.partition("(")
        if (found := layout.source.find_type(name.strip())) is None:
            raise NotCarriedError(f"its type {name} is not in this file")
        if "terminator" in source:
            raise NotCarriedError("a terminator ends its type's bytes")
        inner, given = self._layout(found, layout), parse(f"[{listed.rstrip()[:-1]}]", layout.source)
        nodes = given.elts if isinstance(given, ast.List) else []
        pairs = [(param, node) for param, node in zip(found.params, nodes, strict=False) if param_kind(param)]
        arguments = {
            str(param.get("id")): (translated if inner.seq else substitute)(node, layout)
            for param, node in pairs
        }
        term = Term("", inner, arguments=None if "repeat" in shared else arguments)
        if not inner.seq:
            return dict(shared) if "size" in shared else {}, term
        if inner.is_cut and "size" not in shared:
            if "repeat" in shared:
                raise NotCarriedError(
                    f"not all of its type {name} carries over, so its items have no known length"
                )
            layout.is_cut = True
        outer = [translated(node, layout) for _, node in list(inner.outer.values())]
        texts = ", ".join(argument.text for argument in (*arguments.values(), *outer))
        if row := fields.rows_keys(
            inner, dict(zip(inner.params, (*arguments.values(), *outer), strict=False)), shared
        ):
            inner.is_row = True
            return row, Term("", "bytes")
        layout.uses.append(inner)
        return {"type": inner.id + (texts and f"({texts})"), **shared}, term


def _name(seq: list[dict[str, Any]], number: int) -> str:
    return str(seq[number].get("id") or f"unnamed_{number}")


def _bit_order(source: KaitaiType, kind: re.Match[str]) -> str:
    return str(kind[2] or source.meta("bit-endian") or "be")
