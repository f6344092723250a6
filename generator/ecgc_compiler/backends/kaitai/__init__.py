"""This back end writes a .ksy file for Kaitai Struct, whose compiler makes readers in a dozen languages."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import yaml

from ecgc_compiler.backends.formatting import banner
from ecgc_compiler.backends.kaitai.expressions import TARGET
from ecgc_compiler.backends.kaitai.keyed import KeyedType
from ecgc_compiler.backends.kaitai.sequences import SequenceType
from ecgc_compiler.backends.kaitai.types import Types, Variant, encoding_name, printable
from ecgc_compiler.backends.portable import Rendering, require_layout
from ecgc_compiler.ir.layout import Field
from ecgc_compiler.ir.spec import Spec


class _Dumper(yaml.SafeDumper):
    def increase_indent(self, flow: bool = False, indentless: bool = False) -> None:
        super().increase_indent(flow, False)

    def ignore_aliases(self, data: object) -> bool:
        return True

    def represent_list(self, items: Any) -> yaml.SequenceNode:
        is_flat = not any(isinstance(item, dict) for item in items)
        return self.represent_sequence("tag:yaml.org,2002:seq", items, flow_style=is_flat)

    def represent_str(self, text: str) -> yaml.ScalarNode:
        return self.represent_scalar("tag:yaml.org,2002:str", text, style="|" if "\n" in text else None)


_Dumper.add_representer(list, _Dumper.represent_list)
_Dumper.add_representer(str, _Dumper.represent_str)


def render(spec: Spec, source_name: str) -> Rendering:
    require_layout(spec, TARGET)
    types = Types(
        spec,
        lambda types, variant: (KeyedType if variant.struct.keyed else SequenceType)(types, variant).write(),
    )
    root = types.write(types, Variant(spec.root))
    left_out = list(_left_out(spec))
    meta = {
        "id": spec.meta.module,
        "title": printable(spec.meta.title),
        "file-extension": [extension[1:] for extension in spec.meta.extensions],
        "ks-version": "0.11",
        "endian": spec.meta.endian,
        "bit-endian": spec.meta.endian,
        "encoding": encoding_name("latin-1" if spec.encoding_link else spec.meta.encoding),
    }
    paragraphs = [printable(spec.meta.doc), *(f"Left out: {note}." for note in left_out)]
    whole = {
        "meta": {key: value for key, value in meta.items() if value},
        "doc": "\n\n".join(filter(None, paragraphs)),
        **{key: value for key, value in root.items() if key != "doc"},
        "types": types.written,
    }
    text = yaml.dump({k: v for k, v in whole.items() if v}, Dumper=_Dumper, sort_keys=False, width=1000)
    return Rendering(f"{banner(source_name)}\n{text}", left_out)


def _left_out(spec: Spec) -> Iterator[str]:
    def named(fields: list[tuple[str, Field]]) -> str:
        return ", ".join(f"{owner}.{field.id}" for owner, field in fields)

    fields = [(struct.id, field) for struct in spec.ordered for field in struct.fields]
    if unchecked := [(owner, f) for owner, f in fields if f.checksum or f.derive]:
        yield f"checksums and redundant fields are read but not checked ({named(unchecked)})"
    if checked := [struct.id for struct in spec.ordered if struct.tags and struct.tags.checksum]:
        yield f"the checksums of tags are read but not checked ({', '.join(checked)})"
    if decimals := [(owner, f) for owner, f in fields if f.number and f.number.spelled and f.kind == "float"]:
        yield f"decimal numbers stay text ({named(decimals)})"
    if link := spec.encoding_link:
        yield f"text is read as Latin-1, whichever character set {link.stored} names"
    if any(rule.refuse for rule in spec.detect) or any(quirk.refuse for quirk in spec.quirks.values()):
        yield "the dialects that ecgc refuses are not recognised"
    if coded := [str(pipeline.stored) for pipeline in spec.pipelines if pipeline.stored.root == "tree"]:
        yield f"what codecs decode stays as it is stored ({', '.join(dict.fromkeys(coded))})"
