"""What the tests of batches share."""

import datetime
import json
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import ecgc
from support import counts_record, noise

KINDS = (("scp", "scp"), ("dicom", "dcm"), ("muse", "xml"), ("edf", "edf"), ("wfdb", "hea"))

# A package whose format is asked about every file that no other knows, and misbehaves for some.
TRAP = """
import dataclasses, os, pathlib, time
from ecgc_formats import omron

def matches(head):
    if head.startswith(b"hang"):
        time.sleep(600)
    if head.startswith(b"crash"):
        os.abort()
    if head.startswith(b"once ") and not (mark := pathlib.Path(head[5:].decode())).exists():
        mark.touch()
        os.kill(os.getpid(), 9)
    return False

FORMAT = dataclasses.replace(omron.FORMAT, name="trap", matches=matches, resembles=None)
"""


def patient_record(number):
    return counts_record(
        noise(8, 500 + 500 * (number % 3), peak=100 + number),
        leads=["I", "II", "V1", "V2", "V3", "V4", "V5", "V6"],
        patient=ecgc.Patient(id=f"771{number:05}", last_name="Lindqvist", age_years=50, sex="male"),
        acquisition=ecgc.Acquisition(date=datetime.date(2021, 3, 9), time=datetime.time(8, 30)),
        statements=["Sinus rhythm", "seen with Okonkwo"],
    )


def make_archive(folder, count):
    for number in range(count):
        format, extension = KINDS[number % len(KINDS)]
        (home := folder / f"Okonkwo{number % 2 or ''}" / "Okonkwo").mkdir(parents=True, exist_ok=True)
        ecgc.write(patient_record(number), home / f"Lindqvist_{number}.{extension}", format)
    return folder


def contents(folder):
    return {p.relative_to(folder).as_posix(): p.read_bytes() for p in Path(folder).rglob("*") if p.is_file()}


def entries(target):
    lines = [json.loads(line) for line in Path(f"{target}.manifest.jsonl").read_text().splitlines()[1:]]
    assert len({line["source"] for line in lines}) == len(lines)
    return {line["source"]: line for line in lines}


def rows(target):
    import pyarrow.parquet

    return pyarrow.parquet.read_table(target).sort_by("id")


def started(*arguments):
    command = [sys.executable, "-m", "ecgc", "batch", *map(str, arguments)]
    # A suite that is run in the background would hand down that Ctrl-C is ignored.
    heeding = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    return subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, preexec_fn=heeding, text=True
    )


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


def num_outputs(target):
    return sum(not path.name.startswith(".") for path in target.glob("*"))
