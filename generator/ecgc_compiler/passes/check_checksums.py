"""This pass settles the algorithm of every checksum, and checks the alternatives that are accepted for it."""

from __future__ import annotations

from ecgc_compiler.diagnostics import Diagnostics, SpecError
from ecgc_compiler.ir.checksums import ChecksumAlgorithm, ChecksumQuirk
from ecgc_compiler.ir.layout import Extent, Field, Number, Struct
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.passes.check_layout import covered
from ecgc_compiler.semantics.checksums import described, resolve_algorithm, width


def check_checksums(spec: Spec, diagnostics: Diagnostics) -> None:
    for struct in spec.laid_out:
        for field in struct.fields:
            with diagnostics.collect():
                _check_field(spec, struct, field)
        if struct.tags and (check := struct.tags.checksum) and check.number:
            with diagnostics.collect():
                for algorithm in (check.algorithm, *(quirk.algorithm for quirk in check.quirks)):
                    _settle(spec, algorithm, check.number, check.type_name.text)
                _check_quirks(spec, check.quirks, (check.algorithm.method, check.first, None))


def _check_field(spec: Spec, struct: Struct, field: Field) -> None:
    if not (checksum := field.checksum) or not field.number:
        return
    for algorithm in (checksum.algorithm, *(quirk.algorithm for quirk in checksum.quirks)):
        _settle(spec, algorithm, field.number, field.id)
    for extent in (checksum.extent, *(Extent(q.first, q.last or q.first) for q in checksum.quirks)):
        if field in covered(struct, extent):
            message = f"the checksum '{field.id}' covers itself"
            raise SpecError(field.at, message, "start after it, or end before it")
    ends = (checksum.extent.first.text, checksum.extent.last.text)
    _check_quirks(spec, checksum.quirks, (checksum.algorithm.method, *ends))


def _settle(spec: Spec, algorithm: ChecksumAlgorithm, number: Number, holder: str) -> None:
    algorithm.method = resolve_algorithm(algorithm, 8 * number.size, spec.meta.endian)
    size = next(size for size in (1, 2, 4, 8) if 8 * size >= width(algorithm.method))
    if number.letter != "u" or number.size < size:
        message = f"'{holder}' cannot hold a {described(algorithm.method)}"
        raise SpecError(algorithm.name.at, message, f"use 'type: u{size}'")


def _check_quirks(spec: Spec, quirks: list[ChecksumQuirk], usual: tuple[object, ...]) -> None:
    ways = [usual]
    for quirk in quirks:
        way = (quirk.algorithm.method, quirk.first.text, quirk.last and quirk.last.text)
        if way in ways:
            message = f"the quirk '{quirk.id}' is a checksum that is accepted already"
            raise SpecError(quirk.at, message, "state what differs, like 'items: s1' or 'from: value'")
        if quirk.id in spec.quirks:
            raise SpecError(quirk.at, f"another quirk is called '{quirk.id}'", "rename one of them")
        ways.append(way)
