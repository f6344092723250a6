"""From a path to metadata and microvolts, beside the fastest peer. Run it when nothing else does."""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from ecgdatakit import FileParser
from harness import Result, corpus, print_results, race

import ecgc

_OURS_IN_A_NEW_PROCESS = "import sys, ecgc; ecgc.read(sys.argv[1]).rhythm.microvolts()"
_THEIRS_IN_A_NEW_PROCESS = (
    "import sys; from ecgdatakit import FileParser; FileParser().parse(sys.argv[1], units='uV')"
)


def with_ecgc(path: Path) -> Any:
    return ecgc.read(path).rhythm.microvolts()


def with_ecgdatakit(path: Path) -> Any:
    return [lead.samples for lead in FileParser().parse(path, units="uV").leads]


WARM: tuple[tuple[str, str, Callable[[Path], Any], float], ...] = (
    ("scp/toolkit-example.scp", "ecgdatakit", with_ecgdatakit, 30),
    ("ishne/ECG_P28.01.ecg", "ecgdatakit", with_ecgdatakit, 3),
)


def results() -> Iterator[Result]:
    for name, peer, theirs, floor in WARM:
        path = corpus() / name
        np.testing.assert_allclose(with_ecgc(path), theirs(path), atol=1e-6)
        yield Result(
            f"`{name}`", peer, *race(partial(with_ecgc, path), partial(theirs, path), turns=20), floor
        )
    one, other = (
        partial(subprocess.run, [sys.executable, "-c", code, corpus() / WARM[0][0]], check=True)
        for code in (_OURS_IN_A_NEW_PROCESS, _THEIRS_IN_A_NEW_PROCESS)
    )
    yield Result(f"New process, `{WARM[0][0]}`", "ecgdatakit", *race(one, other, turns=21, warm=False), 1)


if __name__ == "__main__":
    sys.exit(not print_results(results()))
