"""Real DICOM and XML files, against what independent readers make of them."""

import codecs
import io
import re
import zlib

import numpy as np
import pytest
from lxml import etree

import ecgc
from ecgc.model.compare import losses
from support import assert_signal, corpus_file, corpus_names, expected, format_module

XML_FORMATS = ("aecg", "cardiosoft", "muse", "schiller", "sierra")
XML = [name for folder in XML_FORMATS for name in corpus_names(folder, "*.xml")]
DICOM = corpus_names("dicom", "*.dcm")
CURVE = "dicom/xa_curve_ecg.dcm"
CALIBRATED = [name for name in DICOM + XML if name != CURVE]
# What each file's warnings are about; the other files have none.
QUIRKS = {
    "dicom/philips_pagewriter_tc.dcm": ["swapped_filters"],
    "dicom/toolkit_12lead_implicit.dcm": ["zero_padding"],
    "aecg/philips_converted.xml": ["filler_in_median"],
    "muse/muse7_250hz.xml": ["times_in_samples"],
    "sierra/v103_utf16_repbeats.xml": ["beats_without_scale"],
}
MEASURED = {
    "heart_rate": "heart_rate_bpm",
    **{name: name for name in ("rr_ms", "pr_ms", "qrs_ms", "qt_ms", "qtc_ms")},
    **{name: f"{name}_deg" for name in ("p_axis", "qrs_axis", "t_axis")},
}


def text_of(name):
    data = corpus_file(name).read_bytes()
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    declared = re.match(rb"<\?xml[^>]*encoding=.([\w-]+)", data)
    return data.decode(declared[1].decode() if declared else "utf-8-sig")


def declaring(text, encoding):
    body = re.sub(r"\A\s*<\?xml[^>]*\?>", "", text)
    return f'<?xml version="1.0" encoding="{encoding}"?>{body}'


@pytest.mark.parametrize("name", CALIBRATED)
def test_signal(name):
    record, facts = ecgc.read(corpus_file(name)), expected(name)
    assert (record.format, record.rhythm.leads) == (name.split("/")[0], facts["leads"])
    assert record.rhythm.rate_hz == facts["sampling_rate"]
    assert_signal(record.rhythm, facts)
    assert (record.median is not None) == facts["metadata"]["median_beat_present"]
    if "median_n_samples" in facts["metadata"]:
        assert record.median.digital.shape[1] == facts["metadata"]["median_n_samples"]
    assert [flaw.quirk for flaw in record.warnings] == QUIRKS.get(name, [])


@pytest.mark.parametrize("name", CALIBRATED)
def test_metadata(name):
    record, facts = ecgc.read(corpus_file(name)), expected(name)["metadata"]
    acquisition = record.acquisition
    assert record.patient.sex == {"M": "male", "F": "female"}.get(facts.get("sex", "?")[0])
    if "acquisition_time" in facts:
        stated = re.sub(r"\D", "", facts["acquisition_time"])[:14]
        assert f"{acquisition.date:%Y%m%d}{acquisition.time:%H%M%S}" == stated
    device = acquisition.device
    assert facts.get("device") in (device.model, f"{device.model} {device.software_version}")
    if "manufacturer" in facts:
        assert acquisition.device.manufacturer == facts["manufacturer"]
    for key in MEASURED.keys() & facts.keys():
        assert getattr(record.measurements, MEASURED[key]) == facts[key], key
    texts = [statement.text for statement in record.statements]
    if "statements" in facts:
        assert texts == facts["statements"]
    for fragment in facts.get("statement_fragments", ()):
        assert any(fragment in text for text in texts)


def test_the_curve_of_an_image_gives_counts_and_no_microvolts():
    rhythm, facts = ecgc.read(corpus_file(CURVE)).rhythm, expected(CURVE)
    assert (rhythm.leads, rhythm.digital.shape) == (facts["leads"], (1, facts["n_samples"]))
    assert rhythm.digital[0, :10].tolist() == facts["first_raw"]["ECG"]
    assert rhythm.digital.sum() == facts["sum_raw"]["ECG"]
    assert np.isnan(rhythm.microvolts()).all()


def test_full_disclosure_is_a_further_waveform_whose_limb_leads_agree():
    (full,) = ecgc.read(corpus_file("cardiosoft/cardiosoft_673_full_disclosure.xml")).other_waveforms
    one, two, three = full.microvolts()[:3]
    assert np.ptp(three) > 100
    assert np.abs(two - one - three).max() <= 10


@pytest.mark.parametrize("name", corpus_names("sierra", "*.xml"))
def test_the_calibration_tail_of_sierra_is_marked(name):
    record = ecgc.read(corpus_file(name))
    (mark,), counts = record.annotations, record.rhythm.digital
    assert (mark.kind, mark.stop) == ("calibration", 5500)
    assert counts[:, mark.sample - 1].any()
    assert not counts[:, mark.sample : 5350].any()
    assert (counts[:, 5350:5450] == 200).all()


SAVED = {
    "utf-16": lambda text: declaring(text, "UTF-16").encode("utf-16"),
    "utf-16 that says utf-8": lambda text: declaring(text, "UTF-8").encode("utf-16"),
    "utf-16-be": lambda text: declaring(text, "UTF-16").encode("utf-16-be"),
    "byte-order mark": lambda text: declaring(text, "UTF-8").encode("utf-8-sig"),
    "code page": lambda text: declaring(text, "windows-1252").encode("cp1252", "xmlcharrefreplace"),
    "gb18030": lambda text: declaring(text, "GB18030").encode("gb18030"),
    "crlf": lambda text: re.sub(r"\r?\n", "\r\n", declaring(text, "UTF-8")).encode(),
}


@pytest.mark.parametrize("name", XML)
def test_xml_reads_the_same_however_it_was_saved(name):
    clean, text = ecgc.read(corpus_file(name)), text_of(name)
    for way, save in SAVED.items():
        assert (losses(clean, again := ecgc.read(save(text))), losses(again, clean)) == ([], []), way


@pytest.mark.parametrize("name", XML)
def test_an_untouched_tree_rebuilds_to_the_same_canonical_xml(name):
    module = format_module(name)
    rebuilt = module.build(module.parse(corpus_file(name).read_bytes()))
    original = declaring(text_of(name), "UTF-8").encode()
    canonical = [etree.tostring(etree.parse(io.BytesIO(data)), method="c14n") for data in (original, rebuilt)]
    assert canonical[0] == canonical[1]


def inflated(data):
    if b"1.2.840.10008.1.2.1.99" not in data[:1000]:
        return data
    start = 144 + int.from_bytes(data[140:144], "little")
    return data[:start] + zlib.decompressobj(-15).decompress(data[start:])


@pytest.mark.parametrize("name", DICOM)
def test_an_untouched_dicom_tree_rebuilds_to_the_same_bytes(name):
    module, data = format_module(name), corpus_file(name).read_bytes()
    assert inflated(module.build(module.parse(data))) == inflated(data)
