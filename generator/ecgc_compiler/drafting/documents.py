"""This module drafts the spec of a document from a sample: XML, JSON or lines of text."""

from __future__ import annotations

from typing import Any

from ecgc.wire.documents.paths import ANY, NAME
from ecgc.wire.formats import HEAD_BYTES
from ecgc_compiler.drafting.detail_guesses import guess_details
from ecgc_compiler.drafting.guessing import Findings
from ecgc_compiler.drafting.members import MemberWriter
from ecgc_compiler.drafting.outline import Part
from ecgc_compiler.drafting.signal_guesses import guess_signal
from ecgc_compiler.drafting.spec_text import Draft, Entry, spec_text
from ecgc_compiler.drafting.tree_samples import Sample

_MAX_DETECTED_PATHS = 3
_MAX_TRIED_PATHS = 20
_HEADING = [
    "This spec was drafted from one sample, so it knows only the parts and the types that this one file "
    "has. It has the sample's names and labels, but none of its values.",
    "",
    "Compare each GUESS and CHECK with the format's manual, and fill each GAP. "
    "`ecgc dump SAMPLE --spec SPEC` shows what every member holds and becomes. A member without `bind` does "
    "not reach the record, and can be removed.",
]


def draft_document(meta: dict[str, Any], sample: Sample, data: bytes) -> Draft:
    root, findings = Part([sample.root]), Findings(left_out=list(sample.left_out))
    if sample.table and sample.table.describes_itself:
        _add_table_pipeline(root.children[-1], sample.table.keys, findings)
    else:
        guess_signal(root, sample.table, findings)
    guess_details(root, findings)
    detection = _detection(sample, root, data[:HEAD_BYTES])
    writer = MemberWriter(meta["id"].replace("-", "_"), is_json=sample.kind == "json")
    members = writer.members_of(root) or [Entry({"id": "value", "at": "."})]
    for entry in (entry for entry in members if entry["at"] in sample.constant_lines):
        at = entry["at"]
        entry.clear()
        entry.update(at=at, fixed="")
    for entry in findings.pipelines:
        entry["from"] = root.children[-1].id
    if sample.kind == "text" and any(part.is_column and _is_partly_bound(part) for part in root.children):
        findings.closing.append(
            "CHECK: a writer has no values for the columns that are not bound, so this draft only reads."
        )
    sections = {
        "language": 2,
        "meta": meta,
        "imports": findings.imports,
        "detect": detection,
        "document": sample.document,
        "signals": findings.signals,
        "members": members,
        "binding": findings.binding,
        "pipelines": findings.pipelines,
        "types": writer.types,
    }
    comments = {
        "detect": []
        if detection
        else ["CHECK: nothing in the sample marks its format, so there is no `detect` rule."],
        "pipelines": [*findings.closing, *(f"LEFT OUT: {what}." for what in findings.left_out)],
    }
    text = spec_text(_HEADING, sections, comments)
    return Draft(text, sample.kind, findings.guesses, findings.gaps, findings.left_out, findings.doubts)


def _is_partly_bound(rows: Part) -> bool:
    return not all("bind" in column.keys for column in rows.children)


def _add_table_pipeline(table: Part, keys: dict[str, Any], findings: Findings) -> None:
    table.keys.update(keys)
    findings.signals["groups"] = {
        "length": {"min": 2},
        "holds": ["rhythm", "leads", "gains", "units", "missing"],
    }
    steps = [{"codec": "csv_table", "separator": "comma"}, "channel_groups"]
    why = (
        "GUESS: the table's column of times gives the rate, and its headings give the leads and their units."
    )
    findings.pipelines.append(Entry({"from": None, "to": "groups", "via": steps}, why))
    findings.guesses.append("rhythm")


def _detection(sample: Sample, root: Part, head: bytes) -> list[Entry]:
    """Return a rule of names alone that the sample passes. Names that a writer always writes come first."""
    needed = [part for part in root.all_parts() if part.keys.get("required")]
    needed = [next((each for each in part.ancestors if each.nodes[0].is_document), part) for part in needed]
    assert sample.syntax
    if sample.kind == "text":
        written = {*sample.constant_lines, *(part.steps_from(root)[0] for part in needed)}
        kinds = sorted(dict.fromkeys(sample.labelled_lines), key=lambda kind: kind not in written)[
            :_MAX_TRIED_PATHS
        ]
        seen = [kind for kind in kinds if sample.syntax.has(head, kind)][:1]
        return [Entry({"if": f"has({_text(kind)})"}, "GUESS: every file has this line.") for kind in seen]
    tests = [f"root() == {_text(sample.root.name)}"] if sample.kind == "xml" else []
    tops = [part for child in root.children for part in (child.children if child.step[0] == ANY else [child])]
    ways = [[each.nodes[0].step for each in (*part.ancestors[1:], part)] for part in needed or tops]
    paths = list(
        dict.fromkeys("/".join(way) for way in sorted(ways, key=len) if way and way[-1] not in (ANY, NAME))
    )
    paths = [path for path in paths[:_MAX_TRIED_PATHS] if sample.syntax.has(head, path)]
    if not (paths or tests):
        paths = [
            top.step
            for top in root.children[:_MAX_DETECTED_PATHS]
            if top.step[0] != ANY and sample.syntax.has(head, top.step)
        ]
    tests += [f"has({_text(path)})" for path in paths[: 1 if tests else _MAX_DETECTED_PATHS]]
    why = "GUESS: files of this format, and no others, have these names near their start."
    return [Entry({"if": " and ".join(tests)}, why)] if tests else []


def _text(text: str) -> str:
    """Return a text as an expression spells it."""
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
