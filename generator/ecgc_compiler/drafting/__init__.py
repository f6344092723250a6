"""This package writes the first version of a spec: a starter, or a draft from a sample or a Kaitai file."""

from __future__ import annotations

import re
import string
from pathlib import Path
from typing import Any

from ecgc.model import EcgError
from ecgc.model.limits import check_document
from ecgc.wire import charsets
from ecgc.wire.formats import HEAD_BYTES
from ecgc.wire.xml_prolog import root_name
from ecgc_compiler.drafting.documents import draft_document
from ecgc_compiler.drafting.kaitai import translate
from ecgc_compiler.drafting.spec_text import Draft, flow
from ecgc_compiler.drafting.text_samples import text_sample
from ecgc_compiler.drafting.tree_samples import json_sample, xml_sample

_MAGIC_BYTES = 4
_JSON_START = re.compile(
    r'\s*+(?:(?://|```).*+\s*+|/\*(?s:.*?)\*/\s*+)*+(?:\{\s*+["}/\']|\[\s*+(?:[\[{"\]]|[-0-9][-+.0-9eE]*+\s*+[,\]]))'
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_PACKED = {b"PK\x03\x04": "a ZIP archive", b"\x1f\x8b": "compressed with gzip"}
_SAMPLE_NOTE = """\
#
# GAP: only the magic number is the sample's. Check it against a second file, since the first bytes may be
# a name or a length. Every other field is an example, so what it reads from the sample means nothing yet.
"""


def starter(name: str, kind: str, *, magic: bytes | None = None, extension: str = "") -> Draft:
    """Return a commented spec that works as it is. `kind` is binary, xml, json or text."""
    letters = re.sub("[^A-Z0-9]", "", name.upper())[: _MAGIC_BYTES - 1].ljust(_MAGIC_BYTES - 1, "X") + "1"
    template = Path(__file__).with_name("starters").joinpath(f"{kind}.yaml").read_text(encoding="utf-8")
    text = string.Template(template).substitute(
        name=name,
        title=flow(_title(name)),
        extension=extension or f".{re.sub('[^a-z0-9]', '', name)}",
        magic=_spelled(magic or letters.encode()),
        sample_note=_SAMPLE_NOTE if magic else "",
    )
    return Draft(text, kind, gaps=["every field after the magic number"] if magic else [])


def from_sample(name: str, data: bytes | memoryview, extension: str, kind: str | None = None) -> Draft:
    """Return a draft that reads a sample, which is of this `kind` or else of the one that it seems to be."""
    if not len(data):
        raise EcgError("the sample is empty")
    if extension == ".ksy" and kind is None:
        check_document(len(data))
        return translate(name, _title(name), bytes(data))
    # What follows the last dot of a file's name need not be an extension, and may be about the patient.
    extension = extension if re.fullmatch(r"\.([a-z][a-z0-9]{0,3}|jsonl|ndjson)", extension) else ""
    head = bytes(data[:HEAD_BYTES])
    if what := next(
        (what for start, what in _PACKED.items() if head.startswith(start) and kind is None), None
    ):
        raise EcgError(f"the sample is {what}; unpack it first")
    kind = kind or _kind_of(head)
    if kind == "binary":
        return starter(name, kind, magic=head[:_MAGIC_BYTES], extension=extension)
    check_document(len(data))
    whole = bytes(data)
    sample = {"xml": xml_sample, "json": json_sample, "text": text_sample}[kind](whole)
    meta: dict[str, Any] = {"id": name, "title": _title(name)}
    return draft_document(meta | ({"extensions": [extension]} if extension else {}), sample, whole)


def _kind_of(head: bytes) -> str:
    start = charsets.text_of(head, charsets.encoding_of(head), "ignore")
    is_text = len(_CONTROL.findall(start)) * 100 < len(start)  # a stray control leaves a text a text
    # Some texts have lines like <Header>, around lines that are no XML.
    is_tagged_text = re.match(r"\s*<\w+>\s*\n\s*[^<\s]", start)
    if (root_name(head) and not is_tagged_text) or re.match(r"\s*<[?!]", start):
        return "xml"
    return "json" if _JSON_START.match(start) else "text" if is_text else "binary"


def _title(name: str) -> str:
    return re.sub("[-_]", " ", name).capitalize()


def _spelled(magic: bytes) -> str:
    if re.fullmatch(rb"[A-Za-z][ -~]*", magic):
        return flow(magic.decode())
    return f"[{', '.join(f'0x{byte:02x}' for byte in magic)}]"
