"""This module finds the kinds of line in a sample of text: labelled values, headings, and a table of numbers.

A line's own words go into a pattern only if they are all technical or stand before an equals sign. Any others
may be about the patient, even if a colon or a comma follows them.
"""

from __future__ import annotations

import itertools
import re
from typing import Any

import numpy as np

from ecgc.model import EcgError
from ecgc.wire import charsets
from ecgc.wire.blobs import Blob
from ecgc.wire.containers.csv import csv_table
from ecgc.wire.documents.lines import Lines
from ecgc_compiler.drafting.outline import Node
from ecgc_compiler.drafting.sample_arrays import signal_columns
from ecgc_compiler.drafting.spec_text import Entry, free_name, words_of
from ecgc_compiler.drafting.text_tables import (
    CELL,
    MISSING,
    OF_STRUCTURE,
    Rows,
    are_headings,
    are_units,
    cells_of,
    find_rows,
    value_of,
)
from ecgc_compiler.drafting.tree_samples import MAX_FRAME_WIDTH, Sample, Table, text_node
from ecgc_compiler.drafting.value_types import NUMBER
from ecgc_compiler.drafting.words import VOLTAGES, is_all_technical, may_identify, unit_in

_MAX_LINE_LENGTH = 1 << 12
_MAX_KINDS = 300
_LABELLED = re.compile(r"([#;%!*/ ]{0,6})([^\W\d][^=:,;\t\"]{0,47}?)( *)(:=|=|:|,|;|\t)(\s*)(.*)")
_SPACED = re.compile(r"([#;%!*/ ]{0,6})([^\W\d]\S{0,47})()( )()(.*)")
_EMBEDDED = re.compile(r"([#;%!*/ ]{0,6})(\{\".*\})")
_CLASSES = {
    "json": "[{].*",
    "row": "[-+.0-9N][^B-DF-MO-Zb-df-mo-z]*",
    "words": "[^-+.0-9].*",
    "cell": "[^;\\t]*?",
    "sample": "[-+.0-9eE]+|NaN",
    "comma_sample": "[-+.,0-9eE]+|NaN",
}


def _literal(text: str) -> str:
    return re.sub(r"\s+", " ", re.sub(r"[\\\[\]{}]", r"\\\g<0>", text))


def text_sample(data: bytes) -> Sample:
    lines = charsets.text_of(data, charsets.encoding_of(data), "replace").split("\n")
    return _Drafter(lines, find_rows(lines)).sample()


class _Drafter:
    def __init__(self, lines: list[str], rows: Rows | None) -> None:
        self.lines, self.rows = lines, rows
        self.result = Sample("text", Node(".", ""), {})
        self.kinds: dict[str, Any] = {}
        self.names: dict[str, str] = {}
        """This has the name of the kind for each pattern."""
        self.after: dict[str, str] = {}
        self.vague: list[str] = []
        """These kinds have no words of their own, so they are tried last."""
        taken = set(rows.numbers if rows else ())
        self.others = {
            n: line.strip() for n, line in enumerate(lines) if n not in taken and line.strip(" \t,;")
        }
        signs = {
            found[4]
            for line in self.others.values()
            if (found := _LABELLED.fullmatch(line[:_MAX_LINE_LENGTH])) and found[1] == ""
        }
        is_short = all(len(line) <= _MAX_LINE_LENGTH for line in self.others.values())
        self.has_cells = (
            rows.separator in ",;" if rows and rows.cells[0][1:] else is_short and not signs.isdisjoint(",;")
        )

    def sample(self) -> Sample:
        headings = self._headings()
        describes_itself = bool(headings) and self._describes_itself(headings[0])
        for number, line in self.others.items():
            if number not in headings:
                self._add_line(
                    line.rstrip(",;\t ") if self.has_cells and not _LABELLED.fullmatch(line[:99]) else line
                )
        if describes_itself:
            self._add_whole_table(headings[0])
        elif self.rows:
            self._add_table(self.rows, headings)
        order = sorted(self.kinds, key=lambda name: (name in self.vague) + (name == "Other"))
        patterns = str(self.kinds)
        classes = {name: regex for name, regex in _CLASSES.items() if f":{name}}}" in patterns}
        settings = {
            "cells": self.has_cells,
            "classes": classes,
            "kinds": Entry({n: self.kinds[n] for n in order}, is_block=True),
        }
        self.result.document = {"lines": {key: value for key, value in settings.items() if value}}
        self.result.syntax = Lines(
            {name: _settings(self.kinds[name]) for name in order}, classes, self.has_cells
        )
        if not self.kinds:
            raise EcgError("the sample has no line with anything in it")
        return self.result

    def _kind(self, wanted: str, pattern: str, **settings: Any) -> str:
        if pattern not in self.names or settings:
            if len(self.kinds) >= _MAX_KINDS:
                raise EcgError(
                    f"the sample has more than {_MAX_KINDS} kinds of line; draft from a smaller one"
                )
            stem = free_name(wanted, (), "line").title().replace("_", "")
            names = (f"{stem}{number if number > 1 else ''}" for number in itertools.count(1))
            self.names[pattern] = next(name for name in names if name not in self.kinds)
            self.kinds[self.names[pattern]] = {"pattern": pattern, **settings} if settings else pattern
        return self.names[pattern]

    def _add_node(self, kind: str, name: str, values: dict[str, str]) -> None:
        children = [text_node(f"@{key}", key, text) for key, text in values.items()]
        self.result.root.children.append(Node(kind, name, None, children))

    def _leave_out(self, what: str) -> None:
        self.result.left_out += [what] * (what not in self.result.left_out)

    def _add_line(self, line: str) -> None:
        line, is_quoted = re.subn(r'^"([^",;]*)"(?=[,;])', r"\1", line) if self.has_cells else (line, 0)
        if len(line) > _MAX_LINE_LENGTH and self.has_cells:
            self._leave_out(f"the end of each line of over {_MAX_LINE_LENGTH} characters")
            line = line[:_MAX_LINE_LENGTH]
        if embedded := _EMBEDDED.fullmatch(line):
            kind = self._kind("settings", f"{_literal(embedded[1])}{{value:json}}")
            self._add_node(kind, "settings", {"value": embedded[2]})
        elif match := self._labelled(line):
            start, label, before, sign, after, value = match.groups()
            is_cell = sign in ",;\t" and self.has_cells
            joint = (
                "[ ],"
                if is_cell and before
                else ","
                if is_cell
                else " "
                if sign.isspace()
                else f"{before[:1]}{sign}"
            )
            slot = "[ {value:text}]" if after and not is_cell and not sign.isspace() else "{value:text}"
            kind = self._kind(label, pattern := f"{_literal(start + label)}{joint}{slot}")
            if is_quoted:
                self.kinds[kind] = {"pattern": [pattern, f'"{_literal(start + label)}"{joint}{slot}']}
            self.result.labelled_lines.append(kind)
            self._add_node(
                kind, label, {"value": value.rstrip(",;\t ").strip('"') if self.has_cells else value}
            )
        elif len(line) < 100 and is_all_technical(line) and OF_STRUCTURE.search(line):
            self._add_constant(" ".join(words_of(line.replace("</", "end "))) or "rule", _literal(line))
        else:
            self._add_unlabelled(line)

    def _add_constant(self, name: str, pattern: str, **settings: Any) -> str:
        if (kind := self._kind(name, pattern, **settings)) not in self.result.constant_lines:
            self.result.labelled_lines += [kind] * (name != "rule")
            self.result.constant_lines.append(kind)
            self.result.root.children.append(Node(kind, name))
        return kind

    def _labelled(self, line: str) -> re.Match[str] | None:
        """Return the parts of a line, if it starts with what is surely a label and not, say, a name."""
        match = _LABELLED.fullmatch(line)
        if match and (is_all_technical(match[2]) or ("=" in match[4] and not may_identify(match[2]))):
            return match
        match = _SPACED.fullmatch(line)
        return (
            match
            if match and is_all_technical(match[2]) and not is_all_technical(re.sub(r"\d", "q", line))
            else None
        )

    def _add_unlabelled(self, line: str) -> None:
        separator = next((mark for mark in ";," if mark in line and self.has_cells), " ")
        cells = cells_of(line, separator)
        numeric = [bool(re.fullmatch(NUMBER, cell)) for cell in cells]
        starts_like_row = line[0] in "-+.0123456789"
        if len(cells) > MAX_FRAME_WIDTH or not (
            starts_like_row or (2 * sum(numeric) >= len(cells) > 2 and line[0] != "#")
        ):
            kind = (
                self._kind("unlabelled", "{value:text}", once=True)
                if starts_like_row
                else self._kind("other", "{value:words}")
            )
            self._leave_out("the words of the lines of the kind Other, which may be about a person")
            self.vague.append(kind)
            self._add_node(kind, "other lines", {"value": line})
            return
        names = [f"{'number' if is_so else 'word'}_{n}" for n, is_so in enumerate(numeric, 1)]
        word = "" if separator == " " else ":cell"
        slots = [
            f"{{{name}{':number' if is_so else word}}}" for name, is_so in zip(names, numeric, strict=True)
        ]
        pattern = (" " if separator == " " else ",").join(slots)
        # A line of nothing but numbers would pass for the table's first, so it is tried before that.
        kind = self._kind("fields", pattern, once=True) if all(numeric) else self._kind("fields", pattern)
        self.vague += [] if all(numeric) else [kind]
        self._add_node(kind, "fields", dict(zip(names, cells, strict=True)))

    def _heading_cells(self, number: int) -> list[str]:
        assert self.rows
        line, width = self.others.get(number, "").lstrip("#% "), len(self.rows.cells[0])
        ways = (
            cells_of(line, self.rows.separator),
            cells_of(line, "\t"),
            re.split(r"\s{2,}", line),
            re.split(r" (?![(\[])", line),
        )
        return next((cells for cells in ways if len(cells) == width), [])

    def _headings(self) -> list[int]:
        """Return the numbers of the one or two lines that name the table's columns and their units."""
        found: list[int] = []
        before = [number for number in self.others if self.rows and number < self.rows.numbers[0]]
        for number in before[:-3:-1]:
            cells = self._heading_cells(number)
            if not are_headings(cells) or (found and not are_units(self._heading_cells(found[0]))):
                break
            found.insert(0, number)
        return found

    def _describes_itself(self, first: int) -> bool:
        """Say whether the codec for tables finds the rate and the units in the table, without any doubt."""
        assert self.rows
        doubts: list[str] = []
        if max(self.others) > self.rows.numbers[0]:
            return False
        try:
            tracks = csv_table.decode(Blob("\n".join(self.lines[first:]).encode()), warn=doubts.append)[0]
        except EcgError:
            return False
        return not doubts and all(track.unit in VOLTAGES for track in tracks)

    def _add_whole_table(self, heading: int) -> None:
        first = re.split(r"[,;\t]|\s{2,}| (?=[^(\[])", self.others[heading])[0]
        is_known = is_all_technical(first)
        kind = self._kind(
            "table", f"{_literal(first)}{{rest:text}}" if is_known else "{headings:text}", table=True
        )
        if is_known:  # the codec writes headings of its own
            self.kinds[kind]["pattern"] = [self.kinds[kind]["pattern"], "time (s){rest:text}"]
            self.result.labelled_lines.append(kind)
        self.vague += [] if is_known else [kind]
        self.result.root.children.append(Node(kind, "table"))
        self.result.table = Table([], None, {"type": "data", "required": True}, describes_itself=True)

    def _add_table(self, rows: Rows, headings: list[int]) -> None:
        width, joint = len(rows.cells[0]), "," if self.has_cells and rows.separator != " " else " "
        titles = [[cell.strip("'\"") for cell in self._heading_cells(number)] for number in headings]
        for number, name in zip(headings, ("headings", "units"), strict=False):
            line, cells = self.others[number], self._heading_cells(number)
            start = line[: len(line) - len(line.lstrip("#% "))]
            words = [
                _literal(cell) if is_all_technical(cell) else f"{{_{':cell' * (joint == ',')}}}"
                for cell in cells
            ]
            # Under other headings the numbers would mean something else, so they must follow these.
            self.after = {
                "after": self._add_constant(name, _literal(start) + joint.join(words), **self.after)
            }
        names = [title if is_all_technical(title) else "" for title in titles[0]] if titles else [""] * width
        columns = list(zip(*rows.cells, strict=True))
        numeric = [n for n, column in enumerate(columns) if all(map(CELL.fullmatch, column))]
        arrays = [np.array([value_of(cell) for cell in columns[n]]) for n in numeric]
        is_wide = width > MAX_FRAME_WIDTH and width > len(rows.numbers)
        found = (
            range(len(numeric))
            if is_wide
            else signal_columns([names[n] for n in numeric], arrays, is_sure=True)
        )
        chosen = [numeric[n] for n in found]
        units = {
            next(filter(None, (unit_in(f"in {row[n]}", VOLTAGES) for row in titles)), None) for n in chosen
        }
        table = self.result.table = Table(
            [names[n] for n in chosen], units.pop() if len(units) == 1 else None
        )
        # Quotes, and rows of nothing but separators, are understood only line by line.
        body, own = self.lines[rows.numbers[0] :], set(rows.numbers)
        is_bare = not any(
            '"' in line or (line.strip() and n not in own) for n, line in enumerate(body, rows.numbers[0])
        )
        if len(chosen) == width and is_bare:
            self._add_array(rows, table, np.stack(arrays, axis=1), is_wide)
            return
        has_commas = any("," in columns[n][row] for n in numeric for row in range(len(rows.cells)))
        sample = "comma_sample" if has_commas else "sample"
        ids: list[str] = []
        for number, name in enumerate(names, 1):
            ids.append(free_name(name or f"column {number}", ids, "column"))
        classes = [f":{sample}" if n in numeric else ":cell" if joint == "," else "" for n in range(width)]
        slots = (f"{{{name}{cls}}}" for name, cls in zip(ids, classes, strict=True))
        kind = self._kind("row", joint.join(slots), **self.after)
        for cells in rows.cells:
            children = [
                Node(f"@{i}", name or i, cell) for i, name, cell in zip(ids, names, cells, strict=True)
            ]
            self.result.root.children.append(Node(kind, "samples", None, children, is_item=True))

    def _add_array(self, rows: Rows, table: Table, array: Any, is_wide: bool) -> None:
        text = "".join(self.lines[number] for number in rows.numbers)
        has_fractions = bool(re.search(r"[.eE]" if rows.separator == "," else r"[.,eE]", text))
        missing = [word for word in MISSING if word in text]
        mark = ";" if rows.separator != "," and "," in text else rows.separator
        table.keys = {
            "type": "decimals"
            if has_fractions or np.nanmax(np.abs(array), initial=0) >= 1 << 31
            else "integers",
            "shape": [len(rows.numbers), "rest"] if is_wide else ["rest", array.shape[1]],
            "separator": [mark, "\n"],
            "missing": missing,
        }
        table.keys = {key: value for key, value in table.keys.items() if value}
        table.leads = [""] * len(rows.numbers) if is_wide else table.leads
        kind = self._kind("samples", "{first:row}", table=True, **self.after)
        self.result.root.children.append(Node(kind, "samples", array))


def _settings(kind: Any) -> dict[str, Any]:
    """Return a kind of line as the runtime takes it."""
    settings = dict(kind) if isinstance(kind, dict) else {"pattern": kind}
    patterns = settings.pop("pattern")
    return {"patterns": patterns if isinstance(patterns, list) else [patterns], **settings}
