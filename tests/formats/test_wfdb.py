"""These tests check WFDB records and annotation files."""

import datetime
import io
import os

import numpy as np
import pytest

import ecgc
from ecgc import Annotation
from ecgc_formats import wfdb as wfdb_format
from support import counts_record, noise, oracle, paths


@pytest.fixture
def header(tmp_path):
    """Write a header beside a file of the counts 1 to 12."""
    np.arange(1, 13, dtype="<i2").tofile(tmp_path / "r.dat")

    def write(text, encoding="utf-8"):
        (tmp_path / "r.hea").write_bytes(text.encode(encoding))
        return tmp_path / "r.hea"

    return write


@pytest.mark.parametrize(
    ("option", "stored", "peak"),
    [
        ("16", "16", 32767),
        (212, "212", 2047),
        ("24", "24", 2**23 - 1),
        ("32", "32", 2**31 - 1),
        ("auto", "16", 99),
        ("auto", "32", 70000),
        ("flac", "516", 32767),
        ("flac", "524", 2**23 - 1),
    ],
)
@pytest.mark.parametrize("leads", [1, 3, 12])
def test_wfdb_reads_each_coding_to_the_count(option, stored, peak, leads, tmp_path):
    counts = noise(leads, 1001, peak, np.int64)
    counts[0, :2], counts[-1, 5] = (peak, -peak), 1 << 40
    record = counts_record(counts, 360, gain=5, baseline=3, missing=1 << 40)
    assert ecgc.write(record, tmp_path / "r.hea", signal_format=option) == []
    theirs = oracle("wfdb").rdrecord(tmp_path / "r")
    assert (set(theirs.fmt), theirs.fs, theirs.sig_name) == ({stored}, 360, record.rhythm.leads)
    np.testing.assert_allclose(1000 * theirs.p_signal.T, record.rhythm.microvolts(), rtol=1e-12)
    digital = oracle("wfdb").rdrecord(tmp_path / "r", physical=False)
    assert [total % 65536 for total in digital.checksum] == digital.calc_checksum()
    assert digital.init_value == digital.d_signal[0].tolist()
    np.testing.assert_array_equal(
        ecgc.read(tmp_path / "r.hea", strict=True).rhythm.microvolts(), record.rhythm.microvolts()
    )


def test_a_range_too_wide_for_212_is_requantised_and_not_clipped(tmp_path):
    record = counts_record(noise(2, 100, 30000))
    assert paths(ecgc.write(record, tmp_path / "r.hea", signal_format="212")) == ["rhythm.samples"]
    assert np.abs(ecgc.read(tmp_path / "r.hea").rhythm.microvolts() - record.rhythm.microvolts()).max() < 20


def test_annotations_are_written_so_that_wfdb_reads_them(tmp_path):
    marks = [
        Annotation(0, '"', kind="note", text="at the start"),
        Annotation(5, "+", kind="rhythm", text="(AFIB", subtype=-3, channel=1, number=2),
        Annotation(900, "P", kind="paced_beat"),
        Annotation(5000, "Z"),
        Annotation(1 << 33, text="späť"),
    ]
    losses = ecgc.write(counts_record(noise(2, 50), annotations=marks), tmp_path / "r.hea")
    assert paths(losses) == ["annotations.label"]
    theirs = oracle("wfdb").rdann(str(tmp_path / "r"), "atr")
    assert (theirs.fs, theirs.sample.tolist(), theirs.symbol) == (
        500,
        [5, 900, 5000, 1 << 33],
        ["+", "/", "Z", '"'],
    )
    assert (theirs.subtype[0], theirs.chan[0], theirs.num[0], theirs.aux_note[0]) == (-3, 1, 2, "(AFIB")
    ours = ecgc.read(tmp_path / "r.hea").annotations
    assert (ours[:2], ours[-1].text) == (tuple(marks[:2]), "späť")


def test_annotations_count_in_frames_unless_they_state_a_rate(header, tmp_path):
    oracle("wfdb").wrann("r", "atr", np.array([2]), ["N"], write_dir=str(tmp_path))
    assert ecgc.read(header("r 1 100\nr.dat 16x4\n")).annotations[0].sample == 8


def test_an_annotation_file_is_known_by_its_content(tmp_path):
    oracle("wfdb").wrann("r", "ecg", np.arange(1, 90) * 300, ["N"] * 89, write_dir=str(tmp_path))
    assert ecgc.detect(tmp_path / "r.ecg") == "wfdb-annotations"
    with pytest.raises(ecgc.EcgError, match="but like WFDB annotations"):
        ecgc.read(tmp_path / "r.ecg", "ishne")
    record = ecgc.read(tmp_path / "r.ecg")
    assert "--rate" in record.warnings[0]
    assert ecgc.read(tmp_path / "r.ecg", "wfdb", rate_hz=128, strict=True).rhythm.rate_hz == 128
    with pytest.raises(ecgc.EcgError, match="only annotations"):
        ecgc.write(record, tmp_path / "r.edf")


def test_a_cut_annotation_file_gives_what_is_there(tmp_path):
    ecgc.write(counts_record([0], annotations=[Annotation(n, "N") for n in (1, 2, 3)]), tmp_path / "r.atr")
    record = ecgc.read((tmp_path / "r.atr").read_bytes()[:-4], "wfdb-annotations")
    assert ([mark.sample for mark in record.annotations], "cut short" in record.warnings[0]) == ([1, 2], True)


def test_gain_baseline_and_any_unit_are_parsed(header):
    record = ecgc.read(
        header(
            "r 3 100\nr.dat 16 200(1024)/mV 12 7 0 0 0 II\nr.dat 16 2/l/min 12 1 0 0 0 flow\nr.dat 16 4/µV\n"
        )
    )
    assert record.rhythm.microvolts()[:, 0].tolist() == [-5115, 0.75]
    (flow,) = record.other_waveforms
    assert (flow.channels[0].unit, flow.physical()[0, 0]) == ("l/min", 0.5)


@pytest.mark.parametrize(
    ("spelled", "time"),
    [("8:6:4", (8, 6, 4)), ("26:04.5", (0, 26, 4, 500000)), ("13", (0, 0, 13)), ("25:00:00", None)],
)
def test_a_base_time_may_lack_its_hours(spelled, time, header):
    record = ecgc.read(header(f"r 1 100 12 {spelled}\nr.dat 16 200\n"))
    assert record.acquisition.time == (time and datetime.time(*time))
    assert bool(record.warnings) == (time is None)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", " \n\n"])
def test_a_header_reads_however_it_was_saved(encoding, end, header):
    lines = [
        "#Age: 46",
        "r  2\t100 6",
        "# Müller",
        "r.dat 16 200 16 0 1 36 0 lead ii",
        "r.dat 16 200",
        "#Sex: Female",
    ]
    record = ecgc.read(header(end.join(lines), encoding), strict=True)
    assert (record.rhythm.leads, record.rhythm.num_samples) == (["II", "Unknown"], 6)
    assert (record.patient.age_years, record.patient.sex, record.acquisition.comments[1]) == (
        46,
        "female",
        "Müller",
    )


def test_a_title_is_passed_over_but_a_damaged_record_line_is_not_one(header):
    assert ecgc.read(header("My notes\n\nr 1 100\nr.dat 16 200\n"), strict=True).rhythm.num_samples == 12
    with pytest.raises(ecgc.EcgError, match="at line 1: expected"):
        ecgc.read(header("r 17 fast\n" + "r.dat 16 200\n" * 17))


def test_text_cannot_become_a_line_of_the_header(tmp_path):
    acquisition = ecgc.Acquisition(comments=["one\nr.dat 16 200"])
    ecgc.write(counts_record([1, 2], leads=["a\nb.dat 16"], acquisition=acquisition), tmp_path / "r.hea")
    copy = ecgc.read(tmp_path / "r.hea", strict=True)
    assert (copy.rhythm.leads, copy.acquisition.comments) == (["a b.dat 16"], ("one", "r.dat 16 200"))


def test_a_changed_age_replaces_the_one_in_the_comments(header, tmp_path):
    record = ecgc.read(header("r 1 100\nr.dat 16 200\n# <age>: 25 <sex>: M\n"))
    ecgc.write(record.replace(patient=ecgc.Patient(age_years=30, sex="female")), tmp_path / "copy.hea")
    assert ecgc.read(tmp_path / "copy.hea").acquisition.comments == ("<age>: 30 <sex>: F",)


@pytest.mark.parametrize(("sex", "comment"), [("female", "Sex: Female"), ("male", "Sex: M")])
def test_a_sex_that_a_comment_spells_out_is_changed_only_if_it_differs(sex, comment, header, tmp_path):
    record = ecgc.read(header("r 1 100\nr.dat 16 200\n# Sex: Female\n# gestational age: 38\n"))
    assert record.patient == ecgc.Patient(sex="female")
    ecgc.write(record.replace(patient=ecgc.Patient(sex=sex)), tmp_path / "copy.hea")
    copy = ecgc.read(tmp_path / "copy.hea")
    assert (copy.patient.sex, copy.acquisition.comments) == (sex, (comment, "gestational age: 38"))


@pytest.mark.parametrize(
    "name", ["../r.dat", "/etc/passwd", "a/../../r.dat", "..\\r.dat", "C:r.dat", "link.dat", "out/r.dat"]
)
def test_a_header_cannot_lead_out_of_its_folder(name, header, tmp_path):
    (folder := tmp_path / "inner" / "a").mkdir(parents=True)
    (folder.parent / "link.dat").symlink_to(tmp_path / "r.dat")
    (folder.parent / "out").symlink_to(tmp_path)
    (folder.parent / "h.hea").write_text(f"h 1 100\n{name} 16 200\n")
    with pytest.raises(ecgc.EcgError, match="outside the header's folder"):
        ecgc.read(folder.parent / "h.hea")


def test_nor_can_a_segment_and_it_cannot_name_itself(header, tmp_path):
    header("r 1 100 12\nr.dat 16 200\n")
    (tmp_path / "inner").mkdir()
    for name, reason in (("../r", "outside the header's folder"), ("m", "names others in turn")):
        (tmp_path / "inner/m.hea").write_text(f"m/1 1 100 12\n{name} 12\n")
        with pytest.raises(ecgc.EcgError, match=f"line 2: .*{reason}"):
            ecgc.read(tmp_path / "inner/m.hea")


def test_a_pipe_is_not_waited_for(header, tmp_path):
    os.mkfifo(tmp_path / "pipe.dat")
    with pytest.raises(ecgc.EcgError, match="not a plain file"):
        ecgc.read(header("r 1 100\npipe.dat 16 200\n"))


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("r 2 100\nr.dat 16 200\n", "as many signal lines"),
        ("r 1 100\nr.dat 17 200\n", "not supported: format 17"),
        ("r 1 100\nr.dat 16 2oo/mV\n", r"line 2: expected .* found 'r.dat 16 2oo/mV'"),
        ("r 2 100\nr.dat 16 200\nr.dat 212 200\n", "differ in their coding"),
        ("r 1 100\nr.dat 516 200\n", "no sound FLAC stream"),
        ("r 1 100\nr.dat 16+-2 200\n", "negative"),
        ("r 1 -5\nr.dat 16 200\n", "sampling rate"),
    ],
)
def test_a_bad_header_is_refused_with_its_cause(text, reason, header):
    with pytest.raises(ecgc.EcgError, match=reason):
        ecgc.read(header(text))


def test_a_short_file_says_how_much_is_missing_and_a_wrong_checksum_warns(header):
    record = ecgc.read(header("r 2 100 10\nr.dat 16 200\nr.dat 16 200\n"))
    assert (record.rhythm.num_samples, "4 are missing" in record.warnings[0]) == (6, True)
    assert "checksum 78, not 77" in ecgc.read(header("r 1 100 12\nr.dat 16 200 16 0 1 77\n")).warnings[0]


def test_a_cut_flac_file_gives_what_is_there(tmp_path):
    record = counts_record(noise(2, 50_000))
    ecgc.write(record, tmp_path / "r.hea", signal_format="flac")
    os.truncate(tmp_path / "r.dat", (tmp_path / "r.dat").stat().st_size // 2)
    copy = ecgc.read(tmp_path / "r.hea")
    assert (15_000 < copy.rhythm.num_samples < 25_000, "are missing" in copy.warnings[0]) == (True, True)
    np.testing.assert_array_equal(copy.rhythm.digital, record.rhythm.digital[:, : copy.rhythm.num_samples])


def test_many_segments_with_a_gap_need_few_descriptors(header, tmp_path):
    for number in range(40):
        (tmp_path / f"s{number}.hea").write_text(
            f"s{number} 1 100 2\ns{number}.dat 16 {100 * (1 + number % 2)}\n"
        )
        np.array([number, 1], "<i2").tofile(tmp_path / f"s{number}.dat")
    listed = "".join(f"s{number} 2\n" for number in range(40))
    rhythm = ecgc.read(
        header(f"r/41 1 100 83\n{listed}~ 3\n".replace("s1 2\n", "~ 3\ns1 2\n")[:-4]), strict=True
    ).rhythm
    assert rhythm.gaps == [(2, 5)]
    assert rhythm.microvolts()[0, [0, 1, 5, 6, 81]].tolist() == [0, 10, 5, 5, 195]


def test_a_record_is_reached_by_its_name_or_its_samples(tmp_path):
    record = counts_record(noise(2, 50))
    ecgc.write(record, tmp_path / "r", "wfdb")
    ecgc.write(record, tmp_path / "my ecg.1.dat")
    for name in ("r", "r.dat", "r.hea", "my ecg.1.hea"):
        assert (ecgc.read(tmp_path / name).rhythm.digital == record.rhythm.digital).all()
    assert oracle("wfdb").rdrecord(tmp_path / "my ecg.1").sig_len == 50


def test_several_files_need_a_path(header):
    with pytest.raises(ecgc.EcgError, match="write it to a path"):
        ecgc.write(counts_record([1]), io.BytesIO(), "wfdb")
    with pytest.raises(ecgc.EcgError, match="read the record by its path"):
        ecgc.read(header("r 1 100\nr.dat 16 200\n").read_bytes())


def test_no_file_of_a_record_is_replaced_unasked(header, tmp_path):
    with pytest.raises(ecgc.EcgError, match=r"r\.dat exists"):
        ecgc.write(counts_record([1]), tmp_path / "r.hea", overwrite=False)
    assert [path.name for path in tmp_path.iterdir()] == ["r.dat"]


def test_a_changed_field_changes_only_its_line(header):
    tree = wfdb_format.parse(header("r   1 100\n#note\nr.dat 16 200\n").read_bytes())
    tree.signals[0].gain = 400
    assert wfdb_format.build(tree) == b"r   1 100\n#note\nr.dat 16 400\n"


def test_voltages_that_are_no_ecg_stay_apart(tmp_path):
    other = counts_record(noise(1, 50), leads=["Fp1"]).rhythm
    assert ecgc.write(counts_record(noise(2, 50), other_waveforms=[other]), tmp_path / "r.hea") == []
    assert [w.leads for w in ecgc.read(tmp_path / "r.hea").waveforms] == [["I", "II"], ["Fp1"]]


def segmented(header, folder, namings, layout=()):
    """Write a record whose segments have these names of signals, and the counts 1 to 12 each."""
    for number, names in enumerate(namings):
        signals = "".join(f"r.dat 16 200 16 0 0 0 0 {name}\n" for name in names)
        (folder / f"s{number}.hea").write_text(f"s{number} 2 100 6\n{signals}")
    (folder / "lay.hea").write_text("lay 2 100 0\n" + "".join(f"~ 0 200 16 0 0 0 0 {n}\n" for n in layout))
    lines = ["lay 0\n"] * bool(layout) + [f"s{number} 6\n" for number in range(len(namings))]
    return header(f"r/{len(lines)} 2 100 {6 * len(namings)}\n{''.join(lines)}")


@pytest.mark.parametrize(
    ("later", "layout", "warns"),
    [
        (["II", "V5"], (), True),
        (["V5", "MLII"], (), True),
        (["", ""], (), False),
        (["V5", "MLII"], ["MLII", "V5"], False),
    ],
)
def test_segments_join_by_position_unless_the_layout_is_variable(later, layout, warns, header, tmp_path):
    record = ecgc.read(segmented(header, tmp_path, [["MLII", "V5"], later], layout))
    theirs = oracle("wfdb").rdrecord(tmp_path / "r")
    assert (record.rhythm.leads, bool(record.warnings)) == (theirs.sig_name, warns)
    np.testing.assert_allclose(record.rhythm.microvolts(), 1000 * theirs.p_signal.T)


@pytest.mark.parametrize("folder", ["medians/", "a/b/", "medians\\"])
def test_a_file_that_is_named_with_a_folder_that_is_gone_lies_beside_the_header(folder, header):
    path = header(f"medians/r 1 100 12\n{folder}r.dat 16 200\n")
    assert ecgc.read(path, strict=True).rhythm.digital.tolist() == [list(range(1, 13))]
    assert ecgc.detect(path.read_bytes()) == "wfdb"


def test_a_folder_that_is_there_is_looked_into_in_any_letter_case(header, tmp_path):
    (tmp_path / "DATA").mkdir()
    np.array([7, 8], "<i2").tofile(tmp_path / "DATA/R.DAT")
    assert ecgc.read(header("r 1 100\ndata/r.dat 16 200\n")).rhythm.digital.tolist() == [[7, 8]]
