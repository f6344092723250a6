"""Past a limit, a file is refused before it can cost anything."""

import os
import subprocess
import sys
import tracemalloc
import zlib
from pathlib import Path

import pytest

import ecgc
from ecgc.model import LimitError
from ecgc.wire.codecs import deflate


@pytest.mark.parametrize("format", ["scp", "ishne", "dicom", "muse", "edf", "wfdb", "mfer", "csv", "aecg"])
def test_leads(run, format):
    name = "b.hea" if format == "wfdb" else "b"
    run(f"convert a.scp {name} --to {format}")
    assert "past the limit leads=3; raise it with --limit" in run(f"info {name} --limit leads=3", 1).stderr
    run(f"info {name} --limit leads=12")


@pytest.mark.parametrize("format", ["dicom", "muse", "csv"])
def test_size(run, format):
    run(f"convert a.scp b --to {format}")
    ecgc.limits.document_bytes = Path("b").stat().st_size - 1
    with pytest.raises(LimitError, match=f"{format}: .*document_bytes"):
        ecgc.read("b")


def test_a_bomb_is_refused_before_it_fills_the_memory():
    packer = zlib.compressobj()
    bomb = b"".join(packer.compress(bytes(1 << 20)) for _ in range(300)) + packer.flush()
    tracemalloc.start()
    with pytest.raises(LimitError, match="limit expansion=100"):
        deflate.decode(bomb)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 200 << 20
    ecgc.limits.expansion = 2000
    assert len(deflate.decode(bomb)) == 300 << 20


def test_a_limit_is_a_known_name_and_a_whole_number(run):
    for name, value in (("lead", 5), ("leads", 0), ("leads", 1.5), ("nesting", 10**6)):
        with pytest.raises(ecgc.EcgError, match="limit"):
            setattr(ecgc.limits, name, value)
    run("info a.scp --limit leads=many", 2)


@pytest.mark.parametrize(
    ("setting", "complaint"), [("nesting=9, leads=2", "leads=2"), ("x=1", "ECGC_LIMITS: ")]
)
def test_the_environment_sets_limits(run, setting, complaint):
    command, environment = (
        [sys.executable, "-m", "ecgc", "info", "a.scp"],
        {**os.environ, "ECGC_LIMITS": setting},
    )
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert (done.returncode, complaint in done.stderr, "Traceback" in done.stderr) == (1, True, False)
