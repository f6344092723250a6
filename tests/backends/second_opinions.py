"""Holding another parser's tree against ours, field by field."""

import math

import numpy as np
from hypothesis import assume, reject

import ecgc_compiler
from ecgc.wire import Blob
from ecgc.wire.binary.tags import RequiredTagError
from ecgc.wire.binary.writer import UnevenError
from support import ROOT, corpus_names

SPECS = {
    **{name: ROOT / "specs" / f"{name}.yaml" for name in ("scp", "ishne", "omron", "edf", "atc")},
    **{
        name: ROOT / "tests/compiler/specs" / f"{name}.yaml"
        for name in ("blocks", "parts", "corners", "packets", "chunks", "pages", "counted", "sized", "mixed")
    },
}
REFUSED = ("scp/prince180d.scp", "scp/made-biosig-v3-draft.scp")
PATTERNS = {
    "atc": ["*_lead.atc"],
    "scp": ["*.scp"],
    "ishne": ["*.ecg", "*.ann"],
    "omron": ["*.ecg"],
    "edf": ["*.?df"],
}
CORPUS = [
    name
    for folder, patterns in PATTERNS.items()
    for pattern in patterns
    for name in corpus_names(folder, pattern)
    if name not in REFUSED
]


class Comparison:
    """Walks the spec, so a field that either tree lacks is a failure. A subclass knows the other tree."""

    def __init__(self, name):
        self.spec = ecgc_compiler.analyse(SPECS[name])
        self.count = 0

    def member(self, struct, theirs, field):
        raise NotImplementedError

    def unknown(self, struct, theirs):
        """The keys and values of the entries that the spec does not name."""
        raise NotImplementedError

    def plain(self, field, ours, theirs):
        """Their value in the form of ours."""
        return theirs

    def check(self, ours, theirs):
        self.count = 0
        self.struct(self.spec.root, ours, theirs, "")
        return self.count

    def struct(self, struct, ours, theirs, path, payload=None):
        frame = struct.pointers and struct.pointers.frame
        for field in struct.fields:
            mine = field.contents or getattr(ours, field.id)
            other, place = self.member(struct, theirs, field), f"{path}.{field.id}"
            if mine is None:
                assert other is None, place
            elif frame:
                self.struct(frame, mine, other, place, field.struct)
            elif field.kind == "payload" and payload:
                self.struct(payload, mine, other, place)
            elif field.repeat is None:
                self.item(field, mine, other, place)
            else:
                assert len(mine) == len(other or ()), place
                for number, pair in enumerate(zip(mine, other or (), strict=True)):
                    assert not field.entry or pair[0].key == pair[1].key, place
                    values = [entry.value for entry in pair] if field.entry else pair
                    self.item(field, *values, f"{place}[{number}]")
        if struct.keyed:
            others = self.unknown(struct, theirs)
            assert [entry.key for entry in ours.unknown] == [key for key, _ in others], path
            for entry, (_, other) in zip(ours.unknown, others, strict=True):
                if frame:
                    self.struct(frame, entry.value, other, f"{path}.unknown")
                else:
                    assert entry.value == other, path

    def item(self, field, ours, theirs, path):
        if field.struct:
            return self.struct(field.struct, ours, theirs, path)
        theirs = self.plain(field, ours, theirs)
        self.count += 1
        if field.shape:
            assert np.array_equal(ours.ravel(), np.array(theirs, ours.dtype).ravel()), path
            assert len(ours) == len(theirs), path
        elif field.align:  # only we take the padding off
            assert theirs == ours + bytes(len(theirs) - len(ours)), path
            assert len(theirs) - len(ours) < field.align, path
        elif isinstance(ours, float) and math.isnan(ours):
            assert math.isnan(theirs), path
        else:
            assert (bytes(ours) if isinstance(ours, Blob) else ours) == theirs, path
        return None


def readable(module, tree):
    """The file of a drawn tree, unless it has none or is of a dialect that is refused."""
    try:
        data = module.build(tree)
    except (UnevenError, RequiredTagError):
        reject()
    assume(not any(rule.matches(data) for rule in module.FORMAT.refusals))
    return data
