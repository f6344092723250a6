"""DICOM files that pydicom makes, for what the real files do not show."""

import io
import struct
import subprocess
import zlib

import numpy as np
import pytest

import ecgc
from ecgc.model import UnsupportedError
from ecgc_formats import dicom
from support import corpus_file, oracle, paths, tool

IMPLICIT, EXPLICIT, DEFLATED, BIG = (f"1.2.840.10008.1.2{end}" for end in ("", ".1", ".1.99", ".2"))
CLASS = "1.2.840.10008.5.1.4.1.1.9.1."


def item(**elements):
    dataset = oracle("pydicom").Dataset()
    for keyword, value in elements.items():
        setattr(dataset, keyword, value)
    return dataset


def saved(dataset, syntax=EXPLICIT):
    dataset.SOPClassUID, dataset.SOPInstanceUID = f"{CLASS}2", "1.2.3"
    dataset.file_meta = oracle("pydicom").dataset.FileMetaDataset(item(TransferSyntaxUID=syntax))
    dataset.save_as(file := io.BytesIO(), enforce_file_format=True)
    return file.getvalue()


def ecg(counts=(1, -2, 3, 4), dtype="<i2", interpretation="SS", unit="uV", padding=None, **channel):
    definition = item(
        ChannelSourceSequence=[item(CodeValue="5.6.3-9-61", CodingSchemeDesignator="SCPECG")],
        ChannelSensitivityUnitsSequence=[item(CodeValue=unit)],
        **{"ChannelSensitivity": 2.5, **channel},
    )
    group = item(
        NumberOfWaveformChannels=1,
        NumberOfWaveformSamples=len(counts),
        SamplingFrequency=500,
        ChannelDefinitionSequence=[definition],
        WaveformBitsAllocated=8 * np.dtype(dtype).itemsize,
        WaveformSampleInterpretation=interpretation,
    )
    group.add_new("WaveformData", "OW", np.array(counts, dtype).tobytes())
    if padding is not None:
        group.add_new("WaveformPaddingValue", "OW", np.array([padding], dtype).tobytes())
    return item(WaveformSequence=[group])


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


@pytest.mark.parametrize(
    ("character_set", "name"),
    [
        ("ISO_IR 100", "Müller"),
        ("ISO_IR 144", "Иванов"),
        ("ISO_IR 192", "王𠀋"),
        ("GB18030", "王"),
        (["", "ISO 2022 IR 87"], "山田"),
        (["", "ISO 2022 IR 149"], "홍"),
    ],
)
def test_character_sets(character_set, name):
    dataset = ecg()
    dataset.SpecificCharacterSet, dataset.PatientName = character_set, f"{name}^{name}"
    record = ecgc.read(saved(dataset))
    assert (record.patient.last_name, record.patient.first_name, record.warnings) == (name, name, ())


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
