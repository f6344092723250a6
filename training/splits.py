"""This module says which patients are kept out of training, for the benchmarks to score on."""

from __future__ import annotations

import zlib

# QTDB's records up to sel231 are of mitdb's patients, on whom beat labels are scored.
_FROM_MITDB = range(100, 235)


def is_test_ludb(name: str) -> bool:
    return int(name) % 5 == 2


def is_test_qtdb(patient: str) -> bool:
    return (patient.isdigit() and int(patient) in _FROM_MITDB) or zlib.crc32(patient.encode()) % 6 == 0


TEST_VFDB = frozenset({"420", "423", "427", "607", "611", "615"})
"""None of these patients has another record in vfdb."""
