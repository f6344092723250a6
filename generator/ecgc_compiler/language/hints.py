"""This module suggests what an author meant by a key that the language does not have in that place."""

from __future__ import annotations

import difflib

from ecgc_compiler.diagnostics import Position, SpecError, unknown
from ecgc_compiler.language.vocabulary import vocabulary

# These are words of Kaitai Struct and of other tools, each with examples of the keys that may do its job.
_OTHER_WORDS = {
    "repeat-expr count times": ["repeat: num_leads"],
    "repeat-until until": ['while: text(_pos, 2) == "BK"'],
    "size-eos": ["size: rest"],
    "length bytes len": ["size: 4"],
    "terminator": ["type: strz"],
    "any-of eq": ["choices: [1, 2]"],
    "pad-right": ["pad: 0x20"],
    "switch-on": ["switch: kind"],
    "process codec": ["via: deflate"],
    "instances": ["binding: [{value: a * b, bind: ...}]"],
    "magic const constant literal value": ["fixed: ECG", "contents: ECG"],
    "name": ["id: my_field"],
    "path xpath tag element attribute": ["at: Patient/@id"],
    "factor multiply multiplier gain divide": ["scale: 1/10"],
    "offset": ["pos: 512", "add: -2048"],
    "units": ["unit: mV"],
    "format date datetime timestamp epoch": ["time: YYYY-MM-DD"],
    "regex match split": ['pattern: "{last}^{first}"'],
    "map mapping codes lookup": ["enum: {1: male, 2: female}"],
    "to target binds": ["bind: patient.id"],
    "description comment": ["doc: What it is."],
    "file-extension extension": ["extensions: [.ecg]"],
    "byte_order byteorder endianness": ["endian: le"],
    "crc": ["checksum: {algorithm: crc32, from: first_field, to: last_field}"],
    "fields children": ["seq: [...]", "members: [...]"],
}
_HOMES = {
    "field": "a field of a binary layout",
    "member": "a member of a document",
    "bind": "a 'bind' that is written like {to: ..., %s: ...}",
    "meta": "'meta'",
    "signal": "a signal under 'signals'",
    "type": "a type under 'types'",
    "layout_spec": "the top level of a binary layout",
    "document_spec": "the top level of a spec with 'document'",
}


def unknown_key(at: Position, what: str, name: str, kind: str, *, has_value: bool) -> SpecError:
    """Complain of a key in a mapping of this kind, which messages call `what`."""
    keys, message = vocabulary()[kind].keys, f"unknown {what} key '{name}'"
    if not has_value and name not in keys and "," in at.source[: at.column]:
        return SpecError(at, message, "within {...}, a text or an expression that holds a comma needs quotes")
    if name == "choices" and kind == "range":
        suggestion = 'to refuse other values, add a quirk like {if: kind != "ECG", refuse: it is no ECG}'
        return SpecError(at, "'choices' is for a field of a binary layout", suggestion)
    examples = next((found for words, found in _OTHER_WORDS.items() if name in words.split()), [])
    if fitting := [f"'{example}'" for example in examples if example.partition(":")[0] in keys]:
        return SpecError(at, message, f"here that is written like {' or '.join(fitting)}")
    home = next((place for other, place in _HOMES.items() if name in vocabulary()[other].keys), None)
    if home and not difflib.get_close_matches(name, keys, 1, 0.8):
        return SpecError(at, message, f"'{name}' is a key of {home.replace('%s', name)}")
    return unknown(at, f"{what} key", name, keys)
