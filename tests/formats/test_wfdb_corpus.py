"""Real WFDB records and annotation files, against the wfdb package."""

from collections import Counter

import numpy as np
import pytest

import ecgc
from ecgc_formats import wfdb as wfdb_format
from support import CORPUS, assert_windows, corpus_file, corpus_names, data_file, oracle, values_of

HEADERS = [*corpus_names("wfdb", "*.hea"), "wfdb/041s/041s.hea", "wfdb/s25047/s25047-2704-05-04-10-44.hea"]
DATA_SETS = ["chapman", "cinc2017", "cpsc2021", "ludb", "mitdb", "nstdb", "ptbxl", "qtdb", "svdb", "vfdb"]
NO_ANNOTATIONS = {"", ".hea", ".dat", ".mat", ".csv", ".tsv", ".txt", ".npz"}


def assert_as_wfdb_reads(path):
    theirs, record = oracle("wfdb").rdrecord(str(path)[:-4], smooth_frames=False), ecgc.read(path)
    assert sum(len(waveform.leads) for waveform in record.waveforms) == theirs.n_sig
    seen = Counter()
    for name, unit, values in zip(theirs.sig_name, theirs.units, theirs.e_p_signal, strict=True):
        scale = {"mV": 1000, "uV": 1}.get(unit, 1)
        ours = values_of(record, name, seen[name])
        seen[name] += 1
        np.testing.assert_allclose(ours, values * scale, rtol=1e-12, atol=1e-9, err_msg=f"{path} {name}")
    rates = {waveform.rate_hz for waveform in record.waveforms}
    assert sorted(rates) == pytest.approx(sorted({theirs.fs * count for count in theirs.samps_per_frame}))
    return record, theirs


def assert_same_marks(path):
    theirs = oracle("wfdb").rdann(str(path.with_suffix("")), path.suffix[1:])
    record = ecgc.read(path)
    # The wfdb package leaves out every note at sample 0.
    marks = [mark for mark in record.annotations if mark.sample or mark.kind != "note"]
    ours = [(m.sample, m.label, m.text or "", m.channel, m.subtype, m.number) for m in marks]
    texts = [text.rstrip("\0") for text in theirs.aux_note]
    columns = (theirs.sample, theirs.symbol, texts, theirs.chan, theirs.subtype, theirs.num)
    assert ours == list(zip(*columns, strict=True)), path
    assert theirs.fs in (None, record.rhythm.rate_hz)


@pytest.mark.parametrize("name", HEADERS)
def test_a_record_has_the_values_that_wfdb_gives(name):
    record, theirs = assert_as_wfdb_reads(corpus_file(name))
    assert record.warnings == ()
    assert record.acquisition.time == theirs.base_time
    assert record.acquisition.date == theirs.base_date
    assert list(record.acquisition.comments) == theirs.comments or "041s" in name or "s25047" in name


@pytest.mark.parametrize("folder", DATA_SETS)
def test_every_record_of_a_data_set_matches(folder):
    headers = sorted(data_file(folder).rglob("*.hea"))
    assert headers
    for header in headers:
        record, _ = assert_as_wfdb_reads(header)
        assert {flaw.quirk for flaw in record.warnings} <= {"no_gain"}, header


@pytest.mark.parametrize("folder", ["afdb", "cpsc2021", "ludb", "mitdb", "qtdb", "svdb", "vfdb"])
def test_every_annotation_file_of_a_data_set_matches(folder):
    files = [path for path in sorted(data_file(folder).iterdir()) if path.suffix not in NO_ANNOTATIONS]
    assert files
    for path in files:
        assert_same_marks(path)


@pytest.mark.parametrize("name", ["100s.atr", "1003.atr", "12726.anI", "huge.qrs"])
def test_an_annotation_file_on_its_own_matches_and_is_rewritten(name, tmp_path):
    assert_same_marks(path := corpus_file(f"wfdb/{name}"))
    record = ecgc.read(path)
    assert ecgc.write(record, tmp_path / "copy.atr") == []
    assert_same_marks(tmp_path / "copy.atr")
    assert ecgc.read(tmp_path / "copy.atr").annotations == record.annotations


def test_a_record_comes_with_its_reference_annotations_or_those_asked_for():
    record = ecgc.read(data_file("mitdb/100.hea"))
    assert Counter(mark.kind for mark in record.annotations) == {
        "normal_beat": 2239,
        "supraventricular_beat": 33,
        "ventricular_beat": 1,
        "rhythm": 1,
    }
    assert (record.patient.age_years, record.patient.sex) == (69, "male")
    waves = ecgc.read(data_file("ludb") / "1", annotator="ii").annotations
    assert waves == ecgc.read(data_file("ludb/1.ii")).annotations != ()
    with pytest.raises(ecgc.EcgError, match=r"no \.xyz file"):
        ecgc.read(data_file("ludb") / "1", annotator="xyz")


def test_a_header_whose_samples_are_elsewhere_says_so_and_its_annotations_can_be_had():
    assert ecgc.read(data_file("afdb/00735.hea")).annotations
    with pytest.raises(ecgc.EcgError, match=r"04015\.dat' is not in the header's folder"):
        ecgc.read(data_file("afdb/04015.hea"))


@pytest.mark.parametrize("name", HEADERS)
def test_any_window_equals_that_slice_of_the_whole(name):
    length = ecgc.read(corpus_file(name)).rhythm.num_samples
    assert_windows(CORPUS / name, [(1, 1), (2, 7), (length // 2 | 1, 100), (length - 5, 5)])


def test_windows_across_segments_and_their_gap():
    assert_windows(corpus_file(HEADERS[-1]), [(25700, 100), (54370, 1300), (449200, 200)])


@pytest.mark.parametrize("name", HEADERS)
def test_a_header_is_rebuilt_as_it_was(name):
    path = corpus_file(name)
    tree = wfdb_format.parse(path.read_bytes(), folder=path.parent)
    assert wfdb_format.build(tree).split() == path.read_bytes().split()
    for file, content in wfdb_format.files(tree).items():
        assert content.split() == (path.parent / file).read_bytes().split()


@pytest.mark.parametrize("name", HEADERS)
def test_rewriting_changes_no_value_and_wfdb_reads_it(name, tmp_path):
    record = ecgc.read(corpus_file(name))
    losses = ecgc.write(record, tmp_path / "copy.hea")
    # The gains of its segments have no common step that 32 bits can count.
    # One header cannot hold what those of the segments say besides.
    assert any(loss.path == "uninterpreted" for loss in losses) == ("s25047" in name or "041s.hea" in name)
    losses = [loss for loss in losses if loss.path != "uninterpreted"]
    assert [loss.path for loss in losses] == ["rhythm.samples"] * ("s25047" in name)
    copy, _ = assert_as_wfdb_reads(tmp_path / "copy.hea")
    assert copy.warnings == ()
    for old, new in zip(record.waveforms, copy.waveforms, strict=True) if not losses else ():
        present = old.digital != old.missing
        assert (old.channels, old.rate_hz) == (new.channels, new.rate_hz)
        np.testing.assert_array_equal(old.digital[present], new.digital[present])
