"""Whatever is done to a file, reading gives a record or an EcgError that says where."""

import io
import random
import re

import numpy as np
import pytest

import ecgc
from ecgc.datasets.simulator import simulate

VARIANTS = [
    ("scp", {}),
    ("scp", {"huffman": "custom", "subtract_median": True, "bimodal": 4}),
    ("atc", {}),
    ("ishne", {}),
    ("ishne", {"part": "annotations"}),
]


@pytest.fixture(scope="module", params=VARIANTS, ids=str)
def sample(request):
    name, options = request.param
    file = io.BytesIO()
    ecgc.write(simulate(duration_s=2, rate_hz=80), file, name, **options)
    return name, file.getvalue()


def outcome(name, data):
    try:
        return ecgc.read(data, name)
    except ecgc.EcgError as error:
        failure = error
    assert failure.format == name
    assert failure.offset is not None, failure
    return None


def test_mutations(sample):
    name, data = sample
    chance, original = random.Random(0), ecgc.read(data).rhythm.microvolts()
    for _ in range(600):
        damaged = bytearray(data)
        at = chance.randrange(min(len(data), chance.choice([700, 10**6])))
        damaged[at : at + 2] = chance.choice([b"\0\0", b"\xff\xff", b"\xff\x7f", chance.randbytes(2)])
        record = outcome(name, bytes(damaged))
        # These have checksums over all that the signal depends on, so no change to it may pass in silence.
        if record is not None and name in ("scp", "atc") and not record.warnings:
            np.testing.assert_array_equal(record.rhythm.microvolts(), original)


def test_no_truncation_passes_in_silence(sample):
    name, data = sample
    # Nothing in an annotation file says how many entries it has.
    end = 526 if data.startswith(b"ANN") else len(data)
    for length in {*range(0, end, 13), *range(end - 30, end)}:
        # Nor does anything say how many blocks an ATC file has, so it may end where one does.
        if name == "atc" and re.match(rb"ecg|med|ann ", data[length:]):
            continue
        record = outcome(name, data[:length])
        assert record is None or record.warnings, length
