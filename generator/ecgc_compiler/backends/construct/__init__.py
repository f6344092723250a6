"""This back end writes declarations for the construct library, which parse and build without ecgc."""

from __future__ import annotations

import re

from ecgc_compiler.backends.code import Code, literal
from ecgc_compiler.backends.construct.declarations import Declarations
from ecgc_compiler.backends.construct.expressions import TARGET, Expressions
from ecgc_compiler.backends.formatting import lay_out
from ecgc_compiler.backends.portable import Rendering, require_layout
from ecgc_compiler.ir.binding import Lookup
from ecgc_compiler.ir.spec import Spec

# Those that Python's library lacks: the width, polynomial, start, whether it is reflected, and the final xor.
_CRCS = {
    "crc8": (8, 0x07, 0, False, 0),
    "crc8_maxim": (8, 0x31, 0, True, 0),
    "crc16_arc": (16, 0x8005, 0, True, 0),
    "crc16_modbus": (16, 0x8005, 0xFFFF, True, 0),
    "crc16_kermit": (16, 0x1021, 0, True, 0),
    "crc16_x25": (16, 0x1021, 0xFFFF, True, 0xFFFF),
    "crc32c": (32, 0x1EDC6F41, 0xFFFFFFFF, True, 0xFFFFFFFF),
    "crc32_mpeg2": (32, 0x04C11DB7, 0xFFFFFFFF, False, 0),
}


def render(spec: Spec, source_name: str) -> Rendering:
    require_layout(spec, TARGET)
    declarations = Declarations(spec)
    types = [declarations.declare(struct) for struct in spec.ordered]
    used, left_out = set(re.findall(r"\w+", " ".join(declared.value for declared in types))), []
    if any(rule.refuse for rule in spec.detect) or any(quirk.refuse for quirk in spec.quirks.values()):
        left_out.append("the dialects that ecgc refuses are not recognised")
    if quirks := spec.checksum_quirks:
        left_out.append(f"other ways to compute a checksum count as wrong ({', '.join(quirks)})")
    if ordered := [struct.id for struct in spec.ordered if struct.tags and struct.members_use_members]:
        left_out.append(f"a tag must come after the tags that it uses ({', '.join(ordered)})")
    if coded := [str(pipeline.stored) for pipeline in spec.pipelines if pipeline.stored.root == "tree"]:
        left_out.append(f"what codecs decode stays as it is stored ({', '.join(dict.fromkeys(coded))})")
    source = lay_out(
        "construct.py.j2",
        meta=spec.meta,
        source_name=source_name,
        left_out=left_out,
        types=types,
        root=declarations.names[spec.root],
        used=used,
        crcs={name: crc for name, crc in _CRCS.items() if name in used},
        encoding=literal(spec.meta.encoding),
        stated_encoding=_stated_encoding(spec),
    )
    return Rendering(source, left_out)


def _stated_encoding(spec: Spec) -> str | None:
    if not (link := spec.encoding_link):
        return None
    names = next(step for step in link.steps if isinstance(step, Lookup)).enum.meanings
    code = Expressions(spec, {"tree": Code("tree")}).place(link.stored)
    return f"{literal(names)}.get({code.or_none().text})"
