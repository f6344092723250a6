"""These tests hold several formats to one rule each: about times, lead sets and the names of files."""

import datetime

import numpy as np
import pytest

import ecgc
from ecgc.io import registry
from support import STANDARD, counts_record, noise, oracle

DATE, TIME = datetime.date(2020, 3, 4), datetime.time(10, 30)
WITH_TIMES = [format.name for format in registry.formats() if "acquisition.date" in format.holds]


@pytest.mark.parametrize(
    "given", [{"date": DATE}, {"time": TIME}, {}, {"date": DATE, "time": datetime.time()}]
)
@pytest.mark.parametrize("name", WITH_TIMES)
def test_a_date_or_time_that_is_invented_or_dropped_is_a_loss(name, given, tmp_path):
    record = counts_record(noise(12, 500, 200), gain=10, acquisition=ecgc.Acquisition(**given))
    lost = {loss.path for loss in ecgc.write(record, tmp_path / "copy.out", name)}
    copy = ecgc.read(tmp_path / "copy.out", name).acquisition
    changed = {part for part in ("date", "time") if getattr(copy, part) != given.get(part)}
    if given == {"time": TIME} and name in ("dicom", "edf", "sierra"):
        # ecgc knows their placeholder date, but beside a real time other programs take it for a fact.
        changed.add("date")
    assert {part for part in ("date", "time") if f"acquisition.{part}" in lost} == changed


@pytest.mark.parametrize("name", ["edf", "wfdb", "omron"])
def test_strict_writing_does_not_invent_midnight(name, tmp_path):
    record = counts_record([1, 2], leads=["Unknown"], gain=10, acquisition=ecgc.Acquisition(date=DATE))
    with pytest.raises(
        ecgc.EcgError, match="unknown, but the format needs a time of day, so it has 00:00:00"
    ):
        ecgc.write(record, tmp_path / "copy.out", name, strict=True)


def by_wfdb(path):
    theirs = oracle("wfdb").rdrecord(path.with_suffix(""))
    return theirs.sig_name, 1000 * theirs.p_signal.T


def by_pyedflib(path):
    with oracle("pyedflib").EdfReader(str(path)) as theirs:
        names = [label.removeprefix("ECG ") for label in theirs.getSignalLabels()]
        return names, [theirs.readSignal(row) for row in range(len(names))]


def by_ecgdatakit(path):
    leads = oracle("ecgdatakit").FileParser().parse(path, units="uV").leads
    return [lead.label for lead in leads], [lead.samples for lead in leads]


@pytest.mark.parametrize(
    "leads",
    [
        ["V2"],
        ["I", "II", *STANDARD[6:]],
        [STANDARD[5 * row % 12] for row in range(12)],
        [*STANDARD, "V3R", "V4R", "V7"],
        ["my lead", "CM5", "V2R", "Unknown"],
    ],
    ids=len,
)
@pytest.mark.parametrize(
    ("suffix", "reader"), [(".hea", by_wfdb), (".edf", by_pyedflib), (".mwf", by_ecgdatakit)]
)
def test_other_programs_read_any_set_of_leads(suffix, reader, leads, tmp_path):
    record = counts_record(noise(len(leads), 500), leads=leads)
    path = tmp_path / f"r{suffix}"
    assert ecgc.write(record, path) == []
    names, microvolts = reader(path)
    assert names == leads
    np.testing.assert_allclose(microvolts, record.rhythm.microvolts(), atol=1e-6)


@pytest.mark.parametrize("renamed", [str.upper, str.lower, str.swapcase, str.title])
@pytest.mark.parametrize(
    ("name", "format", "asked"),
    [("myRec.hea", "wfdb", ["myRec", "MYREC", "myrec.dat"]), ("myRec.ecg", "ishne", ["MYREC.ECG"])],
)
def test_files_are_found_in_any_letter_case(name, format, asked, renamed, tmp_path):
    record = counts_record(noise(2, 50), 360, annotations=[ecgc.Annotation(7, "N", kind="normal_beat")])
    ecgc.write(record, tmp_path / name, format)
    original = ecgc.read(tmp_path / name)
    # Each file may have been renamed on its own.
    for path in sorted(tmp_path.iterdir()):
        path.rename(path.with_name(renamed(path.name)))
        for spelling in (name, *asked):
            assert ecgc.read(tmp_path / spelling, strict=True) == original
    assert len(original.annotations) == 1


def test_a_bare_name_that_is_spelled_right_lists_no_folder(tmp_path, monkeypatch):
    ecgc.write(counts_record([1, 2]), tmp_path / "r.hea")
    ecgc.read(tmp_path / "r")  # modules are imported on first use, which lists folders
    monkeypatch.setattr("os.listdir", lambda folder: pytest.fail(f"{folder} was listed"))
    assert ecgc.read(tmp_path / "r").rhythm.digital.tolist() == [[1, 2]]


def test_of_two_files_that_differ_only_in_case_neither_is_guessed(tmp_path):
    for name in ("ab.edf", "AB.EDF"):
        ecgc.write(counts_record([1, 2]), tmp_path / name)
    if len(list(tmp_path.iterdir())) == 1:
        pytest.skip("this file system ignores letter case")
    with pytest.raises(ecgc.EcgError, match="cannot read"):
        ecgc.read(tmp_path / "Ab.edf")
