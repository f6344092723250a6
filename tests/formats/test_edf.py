"""These tests check EDF, EDF+ and BDF."""

import datetime

import numpy as np
import pytest

import ecgc
from ecgc import Annotation
from ecgc.model import Device, Filters, Study, Trial
from ecgc_formats import edf
from support import (
    assert_windows,
    corpus_file,
    corpus_names,
    counts_record,
    noise,
    oracle,
    paths,
    values_of,
    waveform_with,
)

FILES = corpus_names("edf", "*.?df")
MICROVOLTS = {"uV": 1, "mV": 1e3, "V": 1e6}


def assert_as_edfio_reads(path):
    edfio, record = oracle("edfio"), ecgc.read(path)
    theirs = (edfio.read_bdf if path.suffix == ".bdf" else edfio.read_edf)(path)
    assert sum(len(waveform.leads) for waveform in record.waveforms) == theirs.num_signals
    for signal in theirs.signals:
        waveform, row = waveform_with(record, signal.label)
        np.testing.assert_array_equal(waveform.digital[row], signal.digital)
        assert waveform.rate_hz == pytest.approx(signal.sampling_frequency, rel=1e-12)
        if waveform.channels[row].gain:
            values = signal.data * MICROVOLTS.get(signal.physical_dimension, 1)
            np.testing.assert_allclose(values_of(record, signal.label), values, rtol=1e-9, atol=1e-6)
    rate_hz = record.rhythm.rate_hz
    marks = [
        (round(a.onset * rate_hz), a.duration and round(a.duration * rate_hz), a.text)
        for a in theirs.annotations
    ]
    assert sorted((m.sample, m.stop and m.stop - m.sample, m.text) for m in record.annotations) == sorted(
        marks
    )
    return record, theirs


def made(tmp_path, record=None, **changes):
    """A file of ours with some fields changed."""
    tree = edf.from_record(record or counts_record(noise(2, 1500)))
    vars(tree).update(changes)
    (tmp_path / "made.edf").write_bytes(edf.build(tree))
    return tmp_path / "made.edf"


@pytest.mark.parametrize("name", FILES)
def test_a_real_file_matches_edfio_and_is_rebuilt_exactly(name):
    record, theirs = assert_as_edfio_reads(path := corpus_file(name))
    assert record.acquisition.time == theirs.starttime
    assert edf.build(edf.parse(path.read_bytes(), strict=True)) == path.read_bytes()
    assert_windows(path, [(1, 1), (13, 777), (record.rhythm.num_samples - 3, 3)])


@pytest.mark.parametrize("name", FILES)
def test_rewriting_keeps_counts_and_scale_and_other_programs_read_it(name, tmp_path):
    record, path = ecgc.read(corpus_file(name)), tmp_path / f"copy{name[-4:]}"
    assert ecgc.write(record, path) == []
    copy, _ = assert_as_edfio_reads(path)
    for old, new in zip(record.waveforms, copy.waveforms, strict=True):
        np.testing.assert_array_equal(old.digital, new.digital)
        np.testing.assert_allclose(old.physical(), new.physical(), rtol=1e-12, atol=1e-9)
    with oracle("pyedflib").EdfReader(str(path)) as strict:
        assert strict.getNSamples()[0] == record.rhythm.num_samples


@pytest.mark.parametrize(
    ("name", "leads", "others"),
    [
        ("1234_271020_212806.edf", ["ECG1", "ECG2", "ECG3"], 5),
        ("chtypes_edf.edf", ["ECG ECG1", "ECG ECG2"], 40),
        ("test_utf8_annotations.edf", ["ECG"], 10),
    ],
)
def test_ecg_channels_are_the_rhythm(name, leads, others):
    record = ecgc.read(corpus_file(f"edf/{name}"), strict=True)
    assert (record.rhythm.leads, sum(len(w.leads) for w in record.other_waveforms)) == (leads, others)


def test_a_file_without_an_ecg_says_so():
    record = ecgc.read(corpus_file("edf/test_generator_datarec_generator_2.bdf"))
    assert "no signal is named as an ECG" in record.warnings[0]


def test_a_window_cuts_the_slower_channels_too():
    window = ecgc.read(corpus_file("edf/1234_271020_212806.edf"), start_s=3, duration_s=6)
    assert [(w.num_samples, w.start_s) for w in window.waveforms] == [(1536, 0), (128, 0)]


@pytest.mark.parametrize("suffix", [".edf", ".bdf"])
def test_metadata_and_annotations_reach_other_programs(suffix, tmp_path):
    patient = ecgc.Patient(
        id="P 1", last_name="van Dyk", first_name="Ann", sex="female", birth_date=datetime.date(1951, 5, 2)
    )
    acquisition = ecgc.Acquisition(
        date=datetime.date(2024, 2, 29),
        time=datetime.time(23, 59, 58, 250000),
        device=Device(model="Cart 5"),
        filters=Filters(highpass_hz=0.05, lowpass_hz=150, notch_hz=50),
    )
    marks = [Annotation(0, text="仰卧"), *(Annotation(700, text=f"note {n}", stop=950) for n in range(9))]
    record = counts_record(
        noise(2, 5000), leads=["II", "my lead"], patient=patient, acquisition=acquisition, annotations=marks
    )
    path = tmp_path / f"r{suffix}"
    assert ecgc.write(record, path) == []
    copy, theirs = assert_as_edfio_reads(path)
    assert copy == record
    assert (theirs.patient.birthdate, theirs.startdatetime) == (patient.birth_date, acquisition.started_at)
    with oracle("pyedflib").EdfReader(str(path)) as strict:
        assert (strict.getSignalLabels(), strict.annotations_in_file) == (["ECG II", "my lead"], 10)


def test_names_are_written_in_ascii_with_a_loss(tmp_path):
    record = counts_record([1, 2], patient=ecgc.Patient(last_name="Müßig 山" + "x" * 90, id="7"))
    assert paths(ecgc.write(record, tmp_path / "r.edf")) == ["patient.last_name"]
    patient = ecgc.read(tmp_path / "r.edf").patient
    assert (patient.last_name[:9], patient.id) == ("Mussig ?x", "7")


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("7 F X Doe,Jane extra", {"id": "7", "sex": "female", "last_name": "Doe", "first_name": "Jane"}),
        ("X X X ,_Jane", {"first_name": "Jane"}),
        ("X X X MÃ¼ller", {"last_name": "Müller"}),
        ("Jane_Doe ward 4", {"id": "Jane_Doe ward 4"}),
    ],
)
def test_the_patient_is_read_with_or_without_subfields(text, parts, tmp_path):
    assert ecgc.read(made(tmp_path, patient_text=text), strict=True).patient == ecgc.Patient(**parts)


def test_an_accent_on_its_own_does_not_split_a_subfield(tmp_path):
    ecgc.write(counts_record([1, 2], patient=ecgc.Patient(id="O\xb4B", sex="male")), tmp_path / "r.edf")
    assert ecgc.read(tmp_path / "r.edf").patient == ecgc.Patient(id="O'B", sex="male")


@pytest.mark.parametrize(
    ("text", "filters"),
    [
        ("HPF= 0,5 Hz, LP:40, Notch 60", Filters(highpass_hz=0.5, lowpass_hz=40, notch_hz=60)),
        ("HP:0.3s LP:1.5kHz GAIN:50", Filters()),
    ],
)
def test_filters_are_read_in_the_spellings_of_recorders(text, filters, tmp_path):
    assert ecgc.read(made(tmp_path, prefiltering=[text] * 2), strict=True).acquisition.filters == filters


@pytest.mark.parametrize(
    ("year", "field", "variant"),
    [
        (1984, "04.05.yy", "EDF+C"),
        (1985, "04.05.85", ""),
        (2084, "04.05.84", ""),
        (2085, "04.05.yy", "EDF+C"),
    ],
)
def test_a_year_that_two_digits_cannot_say_is_only_in_the_recording_field(year, field, variant, tmp_path):
    acquisition = ecgc.Acquisition(date=datetime.date(year, 5, 4), time=datetime.time(1))
    path = tmp_path / "r.edf"
    assert ecgc.write(counts_record([1, 2], acquisition=acquisition), path) == []
    tree = edf.parse(path.read_bytes())
    assert (tree.start_date, tree.variant) == (field, variant)
    assert oracle("edfio").read_edf(path).recording.startdate == acquisition.date
    assert ecgc.read(path, strict=True).acquisition == acquisition


def test_a_start_date_without_its_year_is_no_date(tmp_path):
    record = ecgc.read(made(tmp_path, recording_text="", start_date="04.05.yy"), strict=True)
    assert record.acquisition.date is None


def test_labels_in_german_name_leads(tmp_path):
    record = ecgc.read(made(tmp_path, labels=["EKG I", "EKG aVF"], transducers=["", ""]), strict=True)
    assert record.rhythm.leads == ["I", "aVF"]


def test_one_leads_filter_is_not_taken_for_the_records(tmp_path):
    record = ecgc.read(made(tmp_path, prefiltering=["HP:0.5Hz LP:40Hz", "HP:0.05Hz LP:40Hz"]))
    assert record.acquisition.filters == Filters(lowpass_hz=40)
    assert "differ in their filters" in record.warnings[0]


def test_a_subject_and_an_accession_number_stand_in_for_the_codes(tmp_path):
    parts = {"trial": Trial(subject_id="S-4"), "study": Study(accession_number="A9")}
    assert ecgc.write(counts_record([1, 2], **parts), tmp_path / "r.edf") == []
    theirs = oracle("edfio").read_edf(tmp_path / "r.edf")
    assert (theirs.patient.code, theirs.recording.hospital_administration_code) == ("S-4", "A9")


@pytest.mark.parametrize(
    ("rate_hz", "length", "lost"),
    [(500, 4999, []), (360, 3609, []), (256, 1028, []), (1e6 / 1667, 5003, []), (0.5, 7, []),
     (360, 3601, ["rhythm.num_samples"]), (511.844, 15355, ["rhythm.rate_hz"])],
)  # fmt: skip
def test_rate_and_length_are_exact_or_reported(rate_hz, length, lost, tmp_path):
    assert paths(ecgc.write(counts_record(noise(2, length), rate_hz), tmp_path / "r.edf")) == lost
    copy, _ = assert_as_edfio_reads(tmp_path / "r.edf")
    assert copy.rhythm.rate_hz == pytest.approx(rate_hz, rel=1e-6 if lost == ["rhythm.rate_hz"] else 1e-14)
    assert 0 <= copy.rhythm.num_samples - length < 50


@pytest.mark.parametrize("gain", [4.88, 1000 / 1716, -2.5, 0.001, 5000])
def test_the_range_is_chosen_so_that_the_gain_is_exact(gain, tmp_path):
    record = counts_record(noise(2, 500), gain=gain, baseline=6)
    assert ecgc.write(record, tmp_path / "r.edf") == []
    np.testing.assert_array_equal(
        assert_as_edfio_reads(tmp_path / "r.edf")[0].rhythm.digital, record.rhythm.digital
    )


def test_24_bits_are_kept_by_bdf_and_requantised_for_edf(tmp_path):
    record = counts_record(noise(2, 500, 2**23 - 1, np.int32), gain=0.01)
    assert ecgc.write(record, tmp_path / "r.bdf") == []
    assert paths(ecgc.write(record, tmp_path / "r.edf")) == ["rhythm.samples"]
    assert np.abs(ecgc.read(tmp_path / "r.edf").rhythm.microvolts() - record.rhythm.microvolts()).max() < 1.4


def with_gap():
    counts = noise(2, 3000)
    counts[:, 1000:2000] = -32768
    return counts_record(counts, missing=-32768, annotations=[Annotation(2500, text="after")])


def test_a_gap_stays_a_gap(tmp_path):
    path = tmp_path / "r.edf"
    assert ecgc.write(with_gap(), path) == []
    theirs, copy = oracle("edfio").read_edf(path), ecgc.read(path, strict=True)
    assert (theirs.reserved, theirs.is_continuous, theirs.annotations[0].onset) == ("EDF+D", False, 5)
    assert (copy.rhythm.gaps, copy.annotations[0].sample) == ([(1000, 2000)], 2500)
    np.testing.assert_array_equal(copy.rhythm.microvolts(), with_gap().rhythm.microvolts())
    assert_windows(path, [(999, 2), (1500, 10), (1999, 700)])


def test_a_gap_in_a_file_marked_continuous_is_kept_with_a_warning(tmp_path):
    record = ecgc.read(made(tmp_path, with_gap(), variant="EDF+C"))
    assert (record.rhythm.gaps, "marked as continuous" in record.warnings[0]) == ([(1000, 2000)], True)


def test_a_missing_sample_becomes_zero_volts_with_a_loss(tmp_path):
    record = counts_record([[1030, -2048, 1000, 1001]], baseline=1024, missing=-2048)
    assert paths(ecgc.write(record, tmp_path / "r.edf")) == ["rhythm.missing"]
    assert ecgc.read(tmp_path / "r.edf").rhythm.microvolts()[0, :2].tolist() == [15, 0]


def test_small_flaws_do_not_block_the_signal(tmp_path):
    path = made(
        tmp_path, physical_maxima=[81917.5, -81920], patient_text="X M XX-XXX-1950 N", start_time="xx.00.00"
    )
    record = ecgc.read(path)
    assert [channel.gain for channel in record.rhythm.channels] == [2.5, None]
    assert len(record.warnings) == 3
    data = path.read_bytes().replace(b"81917.5 ", b"81917,5 ").replace(b"-81920  -32768", b"?       -32768")
    assert [channel.gain for channel in ecgc.read(data).rhythm.channels] == [2.5, None]


def test_a_cut_file_says_how_much_is_missing(tmp_path):
    record = ecgc.read(made(tmp_path).read_bytes()[:-1])
    assert (record.rhythm.num_samples, "500 are missing" in record.warnings[0]) == (1000, True)


def test_a_file_that_is_still_being_recorded_reads(tmp_path):
    assert ecgc.read(made(tmp_path, num_records=-1), strict=True).rhythm.num_samples == 1500


def test_a_bad_count_is_named(tmp_path):
    data = made(tmp_path).read_bytes()
    with pytest.raises(ecgc.EcgError, match=r"num_signals at byte 252 .* found 'x   '"):
        ecgc.read(data[:252] + b"x" + data[253:])


def test_a_file_of_annotations_alone_reads(tmp_path):
    edfio = oracle("edfio")
    edfio.Edf([], annotations=[edfio.EdfAnnotation(1.5, 30, "Sleep stage W")]).write(tmp_path / "h.edf")
    assert ecgc.read(tmp_path / "h.edf", strict=True).annotations == (
        Annotation(1500, text="Sleep stage W", stop=31500),
    )
