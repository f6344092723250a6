"""This package translates a Kaitai Struct file into a spec, and says what does not carry over."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from ecgc_compiler.diagnostics import Diagnostic
from ecgc_compiler.drafting.kaitai.expressions import Layout
from ecgc_compiler.drafting.kaitai.fields import documentation
from ecgc_compiler.drafting.kaitai.layouts import Refusals, Translation
from ecgc_compiler.drafting.kaitai.source import KaitaiType, load_ksy, mapping, param_kind
from ecgc_compiler.drafting.spec_text import Draft, Entry, spec_text
from ecgc_compiler.unfinished import findings_in

_MAX_ROUNDS = 40
_TYPE_KEYS = {"meta", "doc", "doc-ref", "params", "seq", "types", "enums", "instances"}
_HEADING = [
    "This layout was translated from a Kaitai Struct file. Each comment that starts with LEFT OUT says "
    "what did not carry over. `ecgc dump FILE --spec SPEC` shows how it reads a file.",
    "",
    "GAP: Kaitai does not say what fields mean. Give them a `bind`, starting with the samples "
    "(`shape: [rest, num_leads], bind: rhythm.frames`), the rate (`unit: Hz, bind: rhythm.rate_hz`) and the "
    "voltage of one count (`unit: nV, bind: rhythm.gain_uv`).",
]


def translate(name: str, title: str, data: bytes) -> Draft:
    """Return a spec whose layout compiles.

    A spec must be writable, so the compiler refuses some of what Kaitai reads. Each such field is then
    translated again more simply.
    """
    root, refusals = load_ksy(data), Refusals()
    for _ in range(_MAX_ROUNDS):
        translation = Translation(root, name.replace("-", "_"), data.decode(errors="replace"), refusals)
        draft = _draft(translation, name, title)
        if not _learn(translation, findings_in(draft.text, "draft.yaml")[0], refusals):
            break
    draft.gaps += [
        f"what a writer puts in {source.name}.{source.seq[n].get('id')}" for source, n in refusals.counts
    ]
    return draft


def _learn(translation: Translation, mistakes: list[Diagnostic], refusals: Refusals) -> bool:
    """Note which fields the compiler refused, and say whether there were any."""
    found, counts = {}, set()
    for mistake in mistakes:
        for entry, key, layout in (each for each in translation.origins if mistake.at.line in each[0].lines):
            count = re.match(r"'(?:(\w+)\.)?(\w+)' is worked out while", mistake.message)
            holders = [
                t.kind for terms in layout.fields.values() for t in terms if count and t.text == count[1]
            ]
            owner = next(iter(holders), layout)
            own = {k for e, k, at in translation.origins if count and at is owner and e.get("id") == count[2]}
            counts |= own - refusals.counts
            if not own - refusals.counts:
                is_of_check = "valid" in entry and re.search(
                    "valid|not a value|not fit|minimum|expected a", mistake.message
                )
                found[key] = "'valid'" if is_of_check else mistake.message.replace("'valid'", "valid")
    refusals.counts |= counts
    for key, message in found.items():
        refusals.fields.setdefault(key, []).append(message)
    return bool(found or counts)


def _reached(layout: Layout, found: dict[Layout, None]) -> dict[Layout, None]:
    if layout not in found:
        found[layout] = None
        for inner in layout.uses:
            _reached(inner, found)
    return found


def _draft(translation: Translation, name: str, title: str) -> Draft:
    root, layouts = translation.root.source, _reached(translation.root, {})
    general = {
        layout: list(_left_out_of_type(layout.source, layout is translation.root)) for layout in layouts
    }
    used = {each.source for each in translation.layouts.values() if each in layouts or each.is_row}
    if unused := [source.name for source in root.all_types() if source not in used]:
        general[translation.root].append(f"the types that no translated field has: {', '.join(unused)}")
    types = {}
    for layout in list(layouts)[1:]:
        keys = documentation(layout.source.keys) | ({"params": layout.params} if layout.params else {})
        types[layout.id] = Entry(keys | {"seq": layout.seq}, *_comments(general[layout]))
    enums = {own: source.enum_values(enum) for (source, enum), own in translation.enums.items()}
    sections = {
        "language": 2,
        "meta": _meta(translation, name, title),
        "seq": translation.root.seq,
        "types": types,
        "enums": {own: Entry({"values": values}, is_block=True) for own, values in enums.items() if values},
    }
    licence = root.meta("license")
    heading = _HEADING + (["", f"That file's licence is {licence}."] if licence else [])
    text = spec_text(heading, sections, {"seq": _comments(general[translation.root])})
    left_out = [
        line
        for layout in layouts
        for line in (
            *translation.left_out[layout],
            *(f"{layout.source.name}: {what}" for what in general[layout]),
        )
    ]
    return Draft(text, "kaitai", gaps=["what the fields mean"], left_out=left_out)


def _comments(left_out: list[str]) -> list[str]:
    return [f"LEFT OUT: {what}." for what in left_out]


def _meta(translation: Translation, name: str, title: str) -> dict[str, Any]:
    root = translation.root.source
    stated = root.meta("file-extension") or []
    listed = [f".{each}".lower() for each in (stated if isinstance(stated, list) else [stated])]
    keys = {
        "id": name,
        "title": " ".join(str(root.meta("title") or title).split()),
        **documentation(root.keys),
        "extensions": [each for each in listed if re.fullmatch(r"\.[a-z0-9]+", each)],
        "endian": translation.endian,
        "encoding": translation.encoding,
    }
    return {key: value for key, value in keys.items() if value}


def _left_out_of_type(source: KaitaiType, is_root: bool) -> Iterator[str]:
    instances = mapping(source.keys, "instances")
    computed = [name for name in instances if "value" in mapping(instances, name)]
    if placed := [name for name in instances if name not in computed]:
        yield f"the instances that read bytes: {', '.join(placed)}"
    if computed:
        yield f"the value instances, whose formulas stand wherever a field needs them: {', '.join(computed)}"
    if imports := mapping(source.keys, "meta").get("imports"):
        yield f"the imports: {', '.join(map(str, imports)) if isinstance(imports, list) else imports}"
    unfit = [str(each.get("id")) for each in source.params if is_root or not param_kind(each)]
    if unfit:
        yield f"the parameters {', '.join(unfit)}, since only an inner type has any, as int or bool"
    if others := [key for key in source.keys if key not in _TYPE_KEYS and key[:1] != "-"]:
        yield f"the keys {', '.join(others)}"
