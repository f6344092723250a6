"""The vendors' XML is read right in variants that no real file shows, and other programs read ours."""

import base64
import copy
import datetime
import functools
import io
import warnings
import zlib

import numpy as np
import pytest
from lxml import etree

import ecgc
from ecgc import dsp
from ecgc.model import Study, Trial
from support import STANDARD, corpus_file, counts_record, in_turn, noise, oracle, paths

MUSE, SIERRA, SCHILLER = "muse/muse9_mac55.xml", "sierra/v10401_tc.xml", "schiller/sema_at110.xml"
SCHEMAS = {"muse": "muse/schema/restecg.xsd", "sierra": "sierra/schema/SierraECGSchema_1_04_01.xsd"}
PHILIPS = "{http://www3.medical.philips.com}"
WHOLE = counts_record(noise(12, 5000)).rhythm


@functools.cache
def source(name):
    return ecgc.read(corpus_file(name))


@functools.cache
def schema(format):
    return etree.XMLSchema(etree.parse(corpus_file(SCHEMAS[format])))


def xml(name):
    return etree.parse(corpus_file(name)).getroot()


def read(root, **options):
    return ecgc.read(etree.tostring(root), **options)


def through(record, format):
    losses = ecgc.write(record, file := io.BytesIO(), format)
    return file.getvalue(), ecgc.read(file.getvalue()), losses


def assert_same(found, wanted):
    assert (found.leads, found.rate_hz) == (wanted.leads, wanted.rate_hz)
    np.testing.assert_allclose(found.microvolts(), wanted.microvolts(), atol=1e-9)


def in_base64(counts):
    return base64.b64encode(np.asarray(counts).astype("<i2")).decode()


def columns(count):
    """Yield each lead's name, first sample and counts, as a cart records them in so many columns."""
    for row, lead in enumerate(STANDARD):
        start = row * count // 12 * 5000 // count
        yield lead, start, WHOLE.digital[row, start : start + 5000 // count]


# Leads that were recorded in turn


def muse_waveform(leads, start_ms=0, offset_tag="LeadOffsetFirstSample", per_sample=1):
    waveform = xml(MUSE).find("Waveform[WaveformType='Rhythm']")
    waveform.find("NumberofLeads").text, waveform.find("WaveformStartTime").text = (
        str(len(leads)),
        str(start_ms),
    )
    for old in (stored := waveform.findall("LeadData")):
        waveform.remove(old)
    for lead, start, counts in leads:
        waveform.append(data := copy.deepcopy(stored[0]))
        texts = {"LeadID": lead, offset_tag: start * per_sample, "LeadAmplitudeUnitsPerBit": 2.5}
        texts |= {"LeadSampleCountTotal": len(counts), "LeadByteCountTotal": counts.nbytes}
        for tag, text in (
            texts | {"LeadDataCRC32": zlib.crc32(counts), "WaveFormData": in_base64(counts)}
        ).items():
            data.find(tag).text = str(text)
    return waveform


def muse_with(*waveforms):
    root = xml(MUSE)
    root.remove(root.find("Waveform[WaveformType='Rhythm']"))
    root.extend(waveforms)
    return read(root)


@pytest.mark.parametrize("count", [2, 4])
def test_muse_leads_start_at_their_first_sample_or_their_time_offset(count):
    by_sample = muse_with(muse_waveform(list(columns(count))))
    by_time = muse_with(muse_waveform(list(columns(count)), 0, "LeadTimeOffset", 2))
    for record in (by_sample, by_time):
        assert_same(record.rhythm, in_turn(WHOLE, count))
        assert record.annotations == source(MUSE).annotations
    assert (by_sample.warnings, [flaw.quirk for flaw in by_time.warnings]) == ((), ["late_start"])


def test_muse_waveforms_that_follow_one_another_are_one_rhythm():
    leads = [(lead, 0, counts) for lead, _, counts in columns(4)]
    record = muse_with(*(muse_waveform(leads[3 * n :][:3], 2500 * n) for n in range(4)))
    assert_same(record.rhythm, in_turn(WHOLE))
    assert (record.other_waveforms, record.median) == ((), source(MUSE).median)


def test_muse_beats_count_from_the_waveforms_start_if_every_lead_starts_later():
    record = muse_with(muse_waveform([("I", 100, WHOLE.digital[0])]))
    assert record.rhythm.start_s == 0.2
    assert list(record.annotations.samples + 100) == list(source(MUSE).annotations.samples)


def sierra_by_lead(leads, encoding="Base64"):
    attributes = {"dataencoding": encoding, "samplespersecond": "500", "resolution": "2.5"}
    holder = etree.Element(f"{PHILIPS}leadwaveforms", attributes, durationperchannel="10000")
    for lead, start, counts in leads:
        stored = etree.SubElement(holder, f"{PHILIPS}leadwaveform", leadname=lead, starttime=str(2 * start))
        stored.text = in_base64(counts) if encoding == "Base64" else " ".join(map(str, counts))
    return holder


@pytest.mark.parametrize(
    ("count", "holders", "encoding"), [(4, 1, "Base64"), (2, 1, "Plain"), (4, 4, "Base64")]
)
def test_sierra_leads_start_at_their_own_times(count, holders, encoding):
    waveforms, leads, each = (root := xml(SIERRA)).find("{*}waveforms"), list(columns(count)), 12 // holders
    waveforms[:1] = [sierra_by_lead(leads[each * n :][:each], encoding) for n in range(holders)]
    record = read(root)
    assert_same(record.rhythm, in_turn(WHOLE, count))
    assert (record.other_waveforms, record.warnings) == ((), ())


def sierra_plain(rows, name=SIERRA, **attributes):
    signal = (root := xml(name)).find(".//{*}parsedwaveforms")
    signal.attrib.pop("compression", None)
    signal.attrib.update({"dataencoding": "Plain", **attributes})
    signal.text = "\n".join(" ".join(map(str, row)) for row in rows)
    return root, signal


@pytest.mark.parametrize("count", [2, 4])
def test_sierra_channels_as_long_as_a_printed_column_follow_in_turn(count):
    rows = [counts for _, _, counts in columns(count)]
    root, _ = sierra_plain(rows, durationperchannel=str(10_000 // count), resolution="2.5")
    root.find(".//{*}mainwaveformformat").set("ncolumn", str(count))
    record = read(root)
    assert_same(record.rhythm, in_turn(WHOLE, count))
    assert ["in turn" in str(flaw) for flaw in record.warnings] == [True]
    root.find(".//{*}waveformformat").set("timesequence", "Simultaneous")
    assert read(root).rhythm.num_samples == 5000 // count


def test_a_short_sierra_recording_stays_simultaneous():
    cut = source(SIERRA).rhythm.window(0, 1250)
    assert_same(read(sierra_plain(cut.digital, durationperchannel="2500")[0]).rhythm, cut)
    assert_same(through(ecgc.Record(WHOLE.window(0, 1250)), "sierra")[1].rhythm, WHOLE.window(0, 1250))


@pytest.mark.parametrize("format", ["muse", "sierra", "scp"])
@pytest.mark.parametrize(("count", "strips"), [(4, ()), (2, ()), (4, ["II"])])
def test_leads_in_turn_come_back_from_a_file(format, count, strips):
    rhythm = in_turn(WHOLE, count, strips)
    data, again, losses = through(ecgc.Record(rhythm), format)
    assert_same(again.rhythm, rhythm)
    assert (losses, again.warnings, again.other_waveforms) == ([], (), ())
    if format in SCHEMAS:
        schema(format).assertValid(root := etree.fromstring(data))
        starts = [int(node.text) for node in root.iter("LeadOffsetFirstSample")]
        starts += [int(node.get("starttime")) // 2 for node in root.iter("{*}leadwaveform")]
        assert starts == [start for start, _ in rhythm.spans]


def test_sierra_channels_that_were_changed_later_count_and_their_stale_copy_does_not():
    root = etree.fromstring(through(ecgc.Record(in_turn(WHOLE)), "sierra")[0])
    changed = etree.fromstring(through(ecgc.Record(WHOLE), "sierra")[0])
    root.find(".//{*}parsedwaveforms").text = changed.findtext(".//{*}parsedwaveforms")
    assert_same((record := read(root)).rhythm, WHOLE)
    assert paths(record.warnings) == ["signal.data"]


# Other programs read what is written

LEAD_SETS = {
    "one": ["II"],
    "eight": ["I", "II", *STANDARD[6:]],
    "shuffled": [STANDARD[n] for n in (7, 3, 0, 11, 5, 1, 9, 2, 6, 4, 10, 8)],
    "fifteen": [*STANDARD, "V3R", "V4R", "V7"],
    "chest": STANDARD[6:],
    "unknown": ["Patch", "II", "Sternum", "I"],
}


def their_counts(reader, path):
    with warnings.catch_warnings(action="ignore"):
        if reader == "sierraecg":
            leads = oracle(reader).read_file(str(path)).leads
        else:
            leads = oracle(reader).FileParser().parse(path, auto_scale=False).leads
    return {lead.label.upper(): lead.samples for lead in leads}


@pytest.mark.parametrize("leads", LEAD_SETS.values(), ids=LEAD_SETS)
@pytest.mark.parametrize("format", ["muse", "sierra", "scp", "ishne"])
def test_other_programs_read_any_set_of_leads(format, leads, tmp_path):
    record = counts_record(noise(len(leads), 1000), leads=leads)
    losses = ecgc.write(record, path := tmp_path / f"out.{format}", format)
    named = [lead for lead in ecgc.read(path).rhythm.leads if lead in leads]
    assert (named == leads) == (paths(losses) == [])
    assert named == leads or format in ("scp", "ishne")
    # sierraecg takes the first six channels of any file for the limb leads.
    has_limb_leads = format == "sierra" and {"I", "II"} <= set(leads)
    for reader in ["ecgdatakit", *["sierraecg"] * has_limb_leads]:
        theirs = their_counts(reader, path)
        for lead in named:
            np.testing.assert_array_equal(theirs[lead.upper()], record.rhythm.digital[leads.index(lead)])


def test_sierra_names_the_limb_leads_that_it_had_to_work_out(tmp_path):
    ecgc.write(source(MUSE), path := tmp_path / "out.xml", "sierra")
    schema("sierra").assertValid(root := etree.parse(path))
    assert root.findtext(".//{*}derivedleads") == "III aVR aVL aVF"
    one, two = source(MUSE).rhythm.digital[:2]
    wanted = {"III": two - one, "AVR": -(one + two) / 2, "AVL": one - two / 2, "AVF": two - one / 2}
    for lead, counts in wanted.items():
        np.testing.assert_allclose(their_counts("sierraecg", path)[lead], counts, atol=0.5)


def test_sierra_is_not_compressed_where_a_derived_lead_would_not_fit():
    record = counts_record([[30_000, 0, 1], [-30_000, 0, 1]])
    data, again, losses = through(record, "sierra")
    assert (b"compression" in data, again.rhythm, losses) == (False, record.rhythm, [])


# Other codings


@pytest.mark.parametrize("name", [SIERRA, "sierra/v103_mrx.xml"])
@pytest.mark.parametrize("spare", [0, 4])
@pytest.mark.parametrize("encoding", ["Plain", "Base64", "Hex"])
def test_sierra_without_compression(name, spare, encoding):
    rows = np.vstack([source(name).rhythm.digital, np.zeros((spare, 5500), np.int16)])
    root, signal = sierra_plain(rows, name, dataencoding=encoding, compressflag="False")
    signal.text = {"Base64": in_base64(rows), "Hex": rows.astype("<i2").tobytes().hex()}.get(
        encoding, signal.text
    )
    assert read(root) == source(name)


def test_sierra_samples_that_belie_the_duration_draw_a_warning():
    record = read(sierra_plain(source(SIERRA).rhythm.digital[:, :5000])[0])
    assert_same(record.rhythm, source(SIERRA).rhythm.window(0, 5000))
    assert paths(record.warnings) == ["signal.numbers"]


def test_sierra_samples_may_be_unsigned_with_an_offset():
    root, signal = sierra_plain([], dataencoding="Base64", signalsigned="False", signaloffset="32768")
    signal.text = in_base64(source(SIERRA).rhythm.digital.astype(int) + 32768)
    assert_same(read(root).rhythm, source(SIERRA).rhythm)


def test_sierra_beats_may_be_plain():
    (root := xml(SIERRA)).find(".//{*}repbeats").set("dataencoding", "Plain")
    for node, row in zip(root.iter("{*}waveform"), source(SIERRA).median.digital, strict=True):
        node.text = " ".join(map(str, row))
    assert_same(read(root).median, source(SIERRA).median)
    root.find(".//{*}repbeats").set("compression", "Huffman")
    assert (read(root).median, [flaw.quirk for flaw in read(root).warnings]) == (None, ["beats_not_read"])


@pytest.mark.parametrize(
    ("rows", "attributes", "message"),
    [
        (11, {}, "has 60500 values, but 12 leads of 5500 samples"),
        (12, {"dataencoding": "Base85"}, "neither parsedwaveforms in Base64"),
        (12, {"compression": "Huffman"}, "another way than XLI"),
        (12, {"dataencoding": "Hex", "bitspersample": "32"}, "not words of 16 bits"),
    ],
)
def test_sierra_samples_that_cannot_be_trusted_are_refused(rows, attributes, message):
    with pytest.raises(ecgc.EcgError, match=message):
        read(sierra_plain(np.full((rows, 5500), 10), **attributes)[0])


def test_muse_samples_of_another_size_are_refused():
    (root := xml(MUSE)).find("Waveform[WaveformType='Rhythm']//LeadSampleSize").text = "4"
    with pytest.raises(ecgc.EcgError, match="not words of 16 bits"):
        read(root)


# Further waveforms


def test_muse_waveforms_without_a_type_are_known_by_their_length():
    root = xml(MUSE)
    for waveform in root.findall("Waveform"):
        waveform.remove(waveform.find("WaveformType"))
    assert read(root).waveforms == source(MUSE).waveforms
    root.append(root.find("Waveform"))
    assert read(root).waveforms == source(MUSE).waveforms


@pytest.mark.parametrize(("name", "tag"), [(MUSE, "Waveform"), (SCHILLER, "wavedata")])
def test_second_rhythms_and_medians_are_kept_both_ways(name, tag):
    for waveform in list((root := xml(name)).iter(tag))[::-1]:
        list(root.iter(tag))[-1].addnext(second := copy.deepcopy(waveform))
        for gain in second.iter("LeadAmplitudeUnitsPerBit", "unitperbit"):
            gain.text = str(2 * float(gain.text))
    record, original = read(root), source(name)
    assert (record.waveforms[:2], record.measurements) == (original.waveforms, original.measurements)
    assert [waveform.kind for waveform in record.other_waveforms] == ["rhythm", "median"]
    for further, first in zip(record.other_waveforms, original.waveforms, strict=True):
        np.testing.assert_allclose(further.microvolts(), 2 * first.microvolts())
    assert through(record, record.format)[1].waveforms == record.waveforms


def test_sierra_holds_a_further_rhythm():
    strip = dsp.select_leads(WHOLE, ["II"]).replace(kind="rhythm", start_s=60)
    data, again, losses = through(ecgc.Record(WHOLE, other_waveforms=[strip]), "sierra")
    schema("sierra").assertValid(etree.fromstring(data))
    assert (again.waveforms, losses) == ((WHOLE, strip), [])


def test_schiller_says_that_it_has_further_events_and_reads_any():
    (event := (root := xml(SCHILLER)).find(".//event")).addnext(later := copy.deepcopy(event))
    later.find("annotation_global[name='HR']/value").text = "120"
    assert "only the first of 2" in str(read(root).warnings[0])
    assert read(root, event_number=2).measurements.heart_rate_bpm == 120


def test_the_filters_are_those_of_the_rhythms_samples():
    (root := xml(MUSE)).find("Waveform[WaveformType='Median']/LowPassFilter").text = "40"
    assert read(root).acquisition.filters.lowpass_hz == 150
    (root := xml(SIERRA)).find(".//{*}parsedwaveforms").set("lowpass", "40")
    assert read(root).acquisition.filters.lowpass_hz == 40


# Measurements, identifiers and times


@pytest.mark.parametrize(
    ("name", "lead", "values"),
    [
        ("muse/muse7_250hz.xml", "II", {"qrs_onset_ms": 460, "t_offset_ms": 848, "r_amplitude_uv": 1083}),
        ("muse/muse9_utf8_chinese.xml", "III", {"p2_amplitude_uv": -48, "st_j80_uv": 48, "p_onset_ms": 316}),
        (SIERRA, "II", {"qt_ms": 396, "s_amplitude_uv": -234, "qrs_area_uv_ms": 12_800, "t_onset_ms": 712}),
        ("sierra/v104_15lead.xml", "III", {"qrs_onset_ms": 524, "qrs_ms": 76}),
        ("sierra/v103_utf16_repbeats.xml", "I", {"p_onset_ms": 336, "t_offset_ms": 888, "qt_ms": 384}),
        (
            "cardiosoft/cardiosoft_671.xml",
            "aVR",
            {"q_duration_ms": 74, "r_amplitude_uv": None, "st_rr8_uv": -25},
        ),
    ],
)
def test_each_leads_measurements_are_read(name, lead, values):
    measurements = source(name).measurements
    assert {field: getattr(measurements.lead(lead), field) for field in values} == values
    assert len({each.lead for each in measurements.leads}) == len(measurements.leads) >= 12


@pytest.mark.parametrize("name", ["muse/muse9_utf8_chinese.xml", SIERRA, "cardiosoft/cardiosoft_671.xml"])
def test_the_stated_r_waves_are_those_of_the_median(name):
    median, measured = source(name).median, source(name).measurements
    onset = round(measured.qrs_onset_ms * median.rate_hz / 1000)
    for lead in ("I", "V5"):
        complex = median.microvolts()[median.leads.index(lead), onset:][: round(median.rate_hz / 12)]
        assert measured.lead(lead).r_amplitude_uv == pytest.approx(complex.max() - complex[0], abs=15)


@pytest.mark.parametrize("name", [SIERRA, "sierra/v104_15lead.xml", "cardiosoft/cardiosoft_671.xml"])
def test_each_leads_measurements_are_written(name):
    assert through(source(name), source(name).format)[1].measurements == source(name).measurements


@pytest.mark.parametrize(
    ("format", "places"),
    [
        ("muse", {"order_number": "RequisitionNumber", "accession_number": "HISOrderNumber"}),
        ("muse", {"admission_id": "HISAccountNumber"}),
        ("sierra", {"order_number": "ordernumber", "accession_number": "uniqueorderid"}),
        ("sierra", {"admission_id": "encounterid"}),
        ("cardiosoft", {"order_number": "OrderNumber", "uid": "DICOMStudyUID"}),
        ("schiller", {"order_number": "order_id", "admission_id": "case_id"}),
    ],
)
def test_identifiers_of_the_order_have_their_places_and_are_anonymised(format, places):
    texts = {field: f"1.2.{number}.7731" for number, field in enumerate(places)}
    record = counts_record(noise(2, 9), study=Study(**texts))
    data, again, losses = through(record, format)
    root = etree.fromstring(data)
    assert {field: root.findtext(f".//{{*}}{tag}") for field, tag in places.items()} == texts
    assert (again.study, losses) == (record.study, [])
    if format in SCHEMAS:
        schema(format).assertValid(root)
    ecgc.write(again, file := io.BytesIO(), format, anonymize=True)
    assert b".7731" not in file.getvalue()


def test_muse_holds_a_trial_and_its_visit():
    trial = Trial(id="TRL-1", visit="3", visit_name="Week 4", investigator="I-17")
    data, again, losses = through(counts_record(noise(2, 9), trial=trial), "muse")
    schema("muse").assertValid(etree.fromstring(data))
    assert (again.trial, losses) == (trial, [])


def test_sierra_holds_marks_that_have_a_label():
    marks = [ecgc.Annotation(250, "N"), ecgc.Annotation(601, "noise", lead="II")]
    data, again, losses = through(ecgc.Record(WHOLE, annotations=marks), "sierra")
    schema("sierra").assertValid(root := etree.fromstring(data))
    assert [float(node.text) for node in root.iter("{*}time")] == [500, 1202]
    assert (again.annotations, losses) == (marks, [])


@pytest.mark.parametrize("format", ["muse", "sierra", "schiller", "cardiosoft", "scp", "ishne"])
@pytest.mark.parametrize(("known", "other"), [("date", "time"), ("time", "date")])
def test_half_a_moment_is_not_made_whole_without_a_loss(format, known, other):
    value = {"date": datetime.date(2024, 5, 6), "time": datetime.time(9, 30)}[known]
    _, again, losses = through(
        counts_record(noise(2, 9), acquisition=ecgc.Acquisition(**{known: value})), format
    )
    assert getattr(again.acquisition, known) == value
    if format == "sierra":  # its schema wants both
        assert paths(losses) == [f"acquisition.{other}"]
    else:
        assert (getattr(again.acquisition, other), losses) == (None, [])


@pytest.mark.parametrize("format", ["muse", "sierra", "cardiosoft", "scp"])
def test_an_infants_age_is_kept(format):
    _, again, losses = through(counts_record(noise(2, 9), patient=ecgc.Patient(age_years=0.25)), format)
    assert (again.patient.age_years, losses) == (0.25, [])
