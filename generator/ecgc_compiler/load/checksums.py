"""This module loads the algorithm of a checksum, and the alternatives that are accepted as quirks."""

from __future__ import annotations

from ecgc_compiler.ir.checksums import ChecksumAlgorithm, ChecksumQuirk
from ecgc_compiler.load.nodes import Keys
from ecgc_compiler.semantics.checksums import PARAMETER_NAMES

TAG_PARTS = ("key", "length", "value")


def load_algorithm(keys: Keys, inherited: ChecksumAlgorithm | None = None) -> ChecksumAlgorithm:
    """A quirk that names no algorithm changes only the parameters that it states."""
    stated = {name: (keys[name].scalar(), keys[name].at) for name in PARAMETER_NAMES if name in keys}
    if inherited and "algorithm" not in keys:
        return ChecksumAlgorithm(inherited.name, inherited.parameters | stated)
    return ChecksumAlgorithm(keys["algorithm"].name(), stated)


def load_checksum_quirks(keys: Keys, algorithm: ChecksumAlgorithm, *, of_tags: bool) -> list[ChecksumQuirk]:
    quirks = []
    for name, node in keys.pairs("quirks"):
        own = node.keys("tag_checksum_quirk" if of_tags else "checksum_quirk")
        first = own.get("from") or keys["from"]
        if of_tags:
            first.choice(*TAG_PARTS)
        quirk = ChecksumQuirk(
            id=name.identifier(),
            at=name.at,
            doc=own.prose("doc"),
            message=own["message"].prose(),
            algorithm=load_algorithm(own, algorithm),
            first=first.name(),
            last=own.name("to") or keys.name("to"),
        )
        quirks.append(quirk)
    return quirks
