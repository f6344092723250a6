"""DICOM files that pydicom makes, for what the real files do not show."""

import copy
import datetime
import io
import struct
import subprocess
import zlib

import numpy as np
import pytest

import ecgc
from dicom_files import BIG, CLASS, DEFLATED, EXPLICIT, IMPLICIT, ecg, item, saved, written
from ecgc.model import Study, Trial, UnsupportedError
from ecgc_formats import dicom
from support import corpus_file, counts_record, noise, oracle, paths, tool


def microvolts(data):
    return ecgc.read(data).rhythm.microvolts()[0].tolist()


@pytest.mark.parametrize("syntax", [IMPLICIT, EXPLICIT, DEFLATED, BIG])
def test_transfer_syntaxes(syntax):
    data = saved(ecg(dtype=">i2" if syntax == BIG else "<i2"), syntax)
    assert (ecgc.read(data).rhythm.leads, microvolts(data)) == (["III"], [2.5, -5, 7.5, 10])


@pytest.mark.parametrize("syntax", [IMPLICIT, EXPLICIT])
def test_without_a_preamble_or_a_description(syntax):
    data = saved(ecg(), syntax)
    for start in (128, 132, 144 + data[140]):
        assert microvolts(data[start:]) == [2.5, -5, 7.5, 10]
        assert dicom.build(dicom.parse(data[start:])) == data[start:]


@pytest.mark.parametrize(
    ("interpretation", "dtype", "counts"),
    [
        ("SB", "i1", [-128, 127]),
        ("UB", "u1", [0, 255]),
        ("US", "<u2", [0, 65535]),
        ("SL", "<i4", [-(2**31), 2**31 - 1]),
        ("UL", "<u4", [0, 2**32 - 1]),
        ("SV", "<i8", [-(2**40), 2**40]),
        ("UV", "<u8", [0, 2**40]),
    ],
)
def test_sample_types(interpretation, dtype, counts):
    assert microvolts(saved(ecg(counts, dtype, interpretation))) == [2.5 * count for count in counts]


def test_sensitivity_correction_baseline_and_padding():
    dataset = ecg(unit="mV", padding=3, ChannelSensitivityCorrectionFactor=2, ChannelBaseline=-1.5)
    np.testing.assert_allclose(microvolts(saved(dataset)), [3500, -11500, np.nan, 18500])


def image(*curves):
    dataset = item(Modality="XA")
    for number, (kind, value_type, values) in enumerate(curves):
        group = 0x5000 + 2 * number
        for element, vr, value in (
            (0x0005, "US", 1),
            (0x0010, "US", len(values)),
            (0x0020, "CS", kind),
            (0x0103, "US", value_type),
            (0x3000, "OW", values.tobytes()),
        ):
            dataset.add_new((group, element), vr, value)
    # Pixels whose length is wrong show that they are not read.
    return saved(dataset) + struct.pack("<HH2sxxI", 0x7FE0, 0x10, b"OW", 10**6)


@pytest.mark.parametrize(("value_type", "dtype"), list(enumerate(["<u2", "<i2", "<f4", "<f8", "<i4"])))
def test_every_ecg_curve_of_every_value_type(value_type, dtype):
    values = np.array([0, 250, 1000, 500], dtype)
    record = ecgc.read(image(*((kind, value_type, values) for kind in ("ECG", "PRESSURE", "ECG"))))
    assert len(record.waveforms) == 2
    for waveform in record.waveforms:
        np.testing.assert_allclose(waveform.digital[0] * (waveform.channels[0].gain or 1), values, atol=1e-3)
        assert np.isnan(waveform.microvolts()).all()


def test_an_image_without_an_ecg_says_so():
    with pytest.raises(UnsupportedError, match="holds no ECG"):
        ecgc.read(image(("ROI", 0, np.zeros(4, "<u2"))))


def test_inflation_and_nesting_are_limited(monkeypatch):
    nested = b""
    for _ in range(40):
        nested = (
            struct.pack("<HH2sxxIHHI", 0x5500, 0x10, b"SQ", len(nested) + 8, 0xFFFE, 0xE000, len(nested))
            + nested
        )
    with pytest.raises(ecgc.EcgError, match=r"nest 33 deep.*limit nesting=32"):
        ecgc.read(saved(ecg()) + nested)
    data = saved(ecg(), DEFLATED)
    ecgc.limits.decoded_bytes = 10**5
    with pytest.raises(ecgc.model.LimitError, match="limit decoded_bytes=100000"):
        ecgc.read(data[: 144 + data[140]] + zlib.compress(bytes(10**6), wbits=-15))


def test_an_edit_keeps_private_elements():
    dataset = ecg()
    dataset.PatientID = "old"
    dataset.private_block(0x0011, "Maker", create=True).add_new(1, "LO", "kept")
    tree = dicom.parse(saved(dataset))
    tree.patient.id = "a longer one"
    edited = oracle("pydicom").dcmread(io.BytesIO(dicom.build(tree)))
    assert (edited.PatientID, edited[0x0011, 0x1001].value) == ("a longer one", "kept")


@pytest.mark.parametrize(
    ("leads", "samples", "rate_hz", "sop_class"),
    [
        (12, 5000, 500, "1"),
        (15, 5000, 500, "2"),
        (2, 20000, 500, "2"),
        (2, 500, 128, "3"),
        (2, 500, 2000, "4"),
    ],
)
def test_the_class_fits_the_record(leads, samples, rate_hz, sop_class):
    names = [ecgc.Lead.from_code(code + 1) for code in range(leads)]
    record = ecgc.Record.from_array(np.ones((leads, samples)), rate_hz=rate_hz, leads=names)
    assert dicom.from_record(record).class_uid == CLASS + sop_class


def test_counts_beyond_16_bits_are_kept_or_requantised_but_never_clipped():
    record = ecgc.Record.from_array([[0, 1, 10**6]], rate_hz=500, leads=["I"])
    wide, narrow = io.BytesIO(), io.BytesIO()
    assert ecgc.write(record, wide, "dicom", wide_samples="always") == []
    assert microvolts(wide.getvalue()) == [0, 1, 10**6]
    assert paths(ecgc.write(record, narrow, "dicom")) != []
    np.testing.assert_allclose(microvolts(narrow.getvalue()), [0, 1, 10**6], atol=16)
    with pytest.raises(ecgc.EcgError, match="strict"):
        ecgc.write(record, io.BytesIO(), "dicom", strict=True)


@pytest.mark.parametrize("flags", ["+ti -e +g", "+te -e", "+te +g +p 256 16", "+tb -e", "+td +g", "+ti -F"])
def test_a_real_file_as_dcmtk_recodes_it(flags, tmp_path):
    original, recoded = corpus_file("dicom/mortara_eli250_12lead.dcm"), tmp_path / "recoded"
    subprocess.run([tool("dcmconv", "dcmtk"), *flags.split(), original, recoded], check=True)
    assert ecgc.read(recoded, strict=True) == ecgc.read(original)
    if "+td" not in flags:
        assert dicom.build(dicom.parse(recoded.read_bytes())) == recoded.read_bytes()


# Identifiers and times


def test_an_edit_keeps_the_study_the_order_and_the_trial(tmp_path):
    stated = {
        "StudyInstanceUID": "1.2.3.4",
        "SeriesInstanceUID": "1.2.3.4.5",
        "SeriesNumber": 7,
        "StudyID": "S7",
        "StudyDescription": "At rest",
        "AccessionNumber": "A1",
        "AdmissionID": "V2",
        "PlacerOrderNumberImagingServiceRequest": "O3",
        "ClinicalTrialSponsorName": "Sponsor",
        "ClinicalTrialProtocolID": "P4",
        "ClinicalTrialSubjectID": "X5",
        "ClinicalTrialTimePointID": "T6",
    }
    dataset = ecg(range(2000))
    dataset.update(stated)
    record = ecgc.read(saved(dataset))
    assert record.study == Study(
        id="S7",
        uid="1.2.3.4",
        description="At rest",
        series_uid="1.2.3.4.5",
        series_number=7,
        accession_number="A1",
        order_number="O3",
        admission_id="V2",
    )
    assert record.trial == Trial(sponsor="Sponsor", protocol_id="P4", subject_id="X5", time_point="T6")
    losses, theirs, ours = written(record.window(1, 2), tmp_path)
    assert {keyword: theirs.get(keyword) for keyword in stated} == stated
    assert (losses, ours.trial, theirs.SOPInstanceUID != "1.2.3") == ([], record.trial, True)


def test_a_uid_that_is_not_valid_is_replaced_and_reported(tmp_path):
    losses, theirs, _ = written(counts_record(noise(1, 500), study=Study(uid="1.2..03")), tmp_path)
    assert (losses, theirs.StudyInstanceUID[:5]) == (["study.uid"], "2.25.")


@pytest.mark.parametrize(
    "known", [{"date": datetime.date(2020, 1, 2)}, {"time": datetime.time(3, 4, 5)}, {"utc_offset_min": -210}]
)
def test_no_part_of_a_moment_is_made_up(known, tmp_path):
    record = counts_record(noise(1, 500), acquisition=ecgc.model.Acquisition(**known))
    assert written(record, tmp_path)[2].acquisition == record.acquisition


# Multiplex groups


def test_a_channel_is_late_by_its_skew_and_its_offset():
    dataset = ecg()
    group = dataset.WaveformSequence[0]
    group.ChannelDefinitionSequence = [copy.deepcopy(group.ChannelDefinitionSequence[0]) for _ in range(2)]
    group.NumberOfWaveformChannels, group.NumberOfWaveformSamples = 2, 2
    late = group.ChannelDefinitionSequence[1]
    for skew in ({"ChannelTimeSkew": 0.0025}, {"ChannelSampleSkew": 1.25}):
        late.update({"ChannelOffset": 0.002, "ChannelTimeSkew": None} | skew)
        rhythm = ecgc.read(saved(dataset)).rhythm
        np.testing.assert_array_equal(
            rhythm.microvolts(), [[2.5, 7.5, np.nan, np.nan], [np.nan, np.nan, -5, 10]]
        )
        assert [channel.skew_s for channel in rhythm.channels] == pytest.approx([0, 0.0005])


def test_a_skew_is_written_in_samples(tmp_path):
    rhythm = counts_record(noise(2, 500)).rhythm
    rhythm = rhythm.replace(channels=[rhythm.channels[0], rhythm.channels[1].replace(skew_s=0.0005)])
    losses, theirs, _ = written(ecgc.Record(rhythm), tmp_path)
    skews = [channel.ChannelSampleSkew for channel in theirs.WaveformSequence[0].ChannelDefinitionSequence]
    assert (losses, skews) == ([], [0, 0.25])


def test_the_filters_are_those_of_the_rhythm_wherever_it_stands():
    dataset = ecg(range(2000), FilterHighFrequency=150, NotchFilterFrequency=0)
    median = ecg(FilterHighFrequency=40, NotchFilterFrequency=50).WaveformSequence[0]
    dataset.WaveformSequence.insert(0, median)
    assert ecgc.read(saved(dataset)).acquisition.filters == ecgc.model.Filters(lowpass_hz=150)


def test_channels_with_different_pass_bands_draw_a_warning(tmp_path):
    filtered = ecgc.model.Acquisition(filters=ecgc.model.Filters(lowpass_hz=150))
    _, dataset, _ = written(counts_record(noise(2, 500), acquisition=filtered), tmp_path)
    dataset.WaveformSequence[0].ChannelDefinitionSequence[1].FilterHighFrequency = 40
    assert [flaw.quirk for flaw in ecgc.read(saved(dataset)).warnings] == ["mixed_filters"]


def test_further_rhythms_and_medians_keep_their_places_and_kinds(tmp_path):
    rhythm, longer, beat = (counts_record(noise(2, length)).rhythm for length in (2000, 4000, 500))
    others = [longer.replace(kind="rhythm"), beat.replace(kind="median", fiducial=200)]
    record = ecgc.Record(rhythm, median=beat.window(0, 400), other_waveforms=others)
    losses, theirs, ours = written(record, tmp_path)
    assert (losses, [group.WaveformOriginality[0] for group in theirs.WaveformSequence]) == ([], list("ODOD"))
    assert [group.MultiplexGroupLabel for group in theirs.WaveformSequence[2:]] == [
        "RHYTHM 2",
        "MEDIAN BEAT 2",
    ]
    assert theirs.WaveformSequence[3].TriggerSamplePosition == 201
    for group in theirs.WaveformSequence[1:]:
        del group.MultiplexGroupLabel
    for copied in (ours, ecgc.read(saved(theirs))):
        assert [(w.num_samples, w.kind) for w in copied.waveforms] == [
            *[(2000, None), (400, None), (4000, "rhythm"), (500, "median")]
        ]


@pytest.mark.parametrize(
    "leads",
    [
        "V5",
        "I II V1 V2 V3 V4 V5 V6",
        "V3 aVL I V6 III V1 aVF V4 II V2 aVR V5",
        "I II X Y Z V7 V4R",
        "Belt II",
    ],
)
def test_pydicom_finds_each_lead_by_its_code(leads, tmp_path):
    record = counts_record(noise(len(leads.split()), 500), leads=leads.split())
    losses, theirs, ours = written(record, tmp_path)
    meanings = {
        code.value: code.meaning for code in oracle("pydicom.sr.codedict").codes.cid3001.concepts.values()
    }
    sources = [each.ChannelSourceSequence[0] for each in theirs.WaveformSequence[0].ChannelDefinitionSequence]
    for lead, source in zip(leads.split(), sources, strict=True):
        words = meanings[source.CodeValue].replace(",", "").split()
        assert lead in words or (source.CodeValue, source.CodeMeaning) == ("2:0", lead)
    np.testing.assert_allclose(theirs.waveform_array(0).T, record.rhythm.microvolts())
    assert (losses, ours.rhythm.leads) == ([], leads.split())
