"""These tests check RR intervals from annotations, detection and text."""

import numpy as np
import pytest

import ecgc
from support import counts_record, data_file
from synthetic_beats import regular, strip

A = b"1250 N\n2480 N\n3720 V\n4950 N\n6180 N\n"


def rows(found):
    return found.to_text().replace("\t", "/").split()[1:]


def marked(kinds, samples, length=5000, **more):
    marks = [ecgc.Annotation(at, kind=kind, **more) for at, kind in zip(samples, kinds, strict=True)]
    return counts_record(np.zeros(length, int), annotations=marks)


def test_annotations_give_codes_and_other_marks_are_passed_over():
    kinds = [
        "normal_beat",
        "bundle_branch_block_beat",
        "artefact",
        "ventricular_beat",
        "supraventricular_beat",
    ]
    record = marked([*kinds, "normal_beat", "paced_beat"], [0, 400, 500, 700, 1000, 1500, 1901])
    assert rows(ecgc.rr_intervals(record)) == ["800/0", "600/1", "600/1", "1000/2", "802/3"]


def test_a_beat_marked_in_every_lead_counts_once():
    one, other = (
        marked(["normal_beat"] * 3, np.arange(3) * 400 + late, lead=lead)
        for lead, late in (("I", 0), ("II", 3))
    )
    assert (
        rows(ecgc.rr_intervals(one.replace(annotations=one.annotations + other.annotations))) == ["800/0"] * 2
    )


@pytest.mark.parametrize("detect", [False, True])
def test_no_interval_spans_a_gap(detect):
    signal, beats = regular(40, bpm=75)
    signal[6000:9000] = np.nan
    marks = [ecgc.Annotation(at, kind="normal_beat") for at in beats.tolist() if not 6000 <= at < 9000]
    found = ecgc.rr_intervals(ecgc.Record.from_array(signal, 500, ["II"], annotations=marks), detect=detect)
    assert len(found) == len(marks) - 2
    assert np.abs(found.ms - 800).max() <= 4
    assert np.flatnonzero(~found.follows).tolist() == [0, 14]


def test_detected_beats_are_coded_by_shape_and_timing():
    steps_s = [0.8] * 10 + [0.5, 1.1] + [0.8] * 8 + [0.55, 0.9] + [0.8] * 8
    found = ecgc.rr_intervals(strip(np.cumsum(steps_s), 25, ectopic=[10])[0], rate_hz=500)
    assert found.codes.tolist() == [0] * 9 + [1, 1] + [0] * 8 + [2, 2] + [0] * 8
    assert found.labels == {"N": (0, 28), "V": (1, 1), "S": (2, 1)}


@pytest.mark.parametrize("name", ["100", "119"])
def test_detection_gives_the_hrv_of_the_experts_beats(name):
    record = ecgc.read(data_file(f"mitdb/{name}.hea"))
    found, wanted = ecgc.hrv(ecgc.rr_intervals(record, detect=True)), ecgc.hrv(record)
    for measure in ("mean_nn_ms", "sdnn_ms", "rmssd_ms"):
        assert getattr(found, measure) == pytest.approx(getattr(wanted, measure), rel=0.1)


def test_a_flat_recording_has_no_intervals_and_says_why():
    assert ecgc.hrv(counts_record(np.zeros(5000, int))) == ecgc.Hrv(reason="the signal is flat")


@pytest.mark.parametrize(
    "text",
    [
        A.decode().replace("\n", "\r\n").encode("utf-16"),
        b"\xef\xbb\xbf" + A.replace(b" ", b"\t"),
        b"Holter export\n\npos type\n" + A.replace(b"\n", b"\n\n"),
        b"pos,type\n" + A.replace(b" ", b",") + b",\n",
        b"Z\xe4hler;Typ\r" + A.replace(b" ", b",0;").replace(b"\n", b";x\r"),
        b'"1250","N"\n"2480","N"\n"3.72E+03","V"\n# a note\n4950, N\n 6180 N 0.9',
    ],
    ids=range(6),
)
def test_text_reads_as_people_save_it(text):
    found = ecgc.read_rr(text, "positions")
    assert rows(found) == ["1230/0", "1240/1", "1230/1", "1230/0"]
    assert not found.warnings


@pytest.mark.parametrize(
    "text",
    [
        "N 812.5|V 640|S 1020|N 790",
        'Record 100|type,RR|"N","812,5"|V,640|S,1020|N,790,x',
        "Label;RR|N;812,5|V;640|S;1020|N;790",
        "annot\tRR|0\t812.5|1\t640|2\t1020|0\t790",
        "812.5 ms N|640 ms V|1020 ms S|790 ms N",
        '812.5ms,N|"640 ms",V|1020 MS;S|790,ms,N',
        "0,8125 s;N|0,64 s;V|1,02 s;S|0,79 s;N",
        "0.8125 sec N|640 ms V|1.02 s S|790 ms N",
        "N,812.5 ms|V,640 ms|S,1020 ms|N,790 ms",
        ",RR,label|0,812.5,N|1,640,V|2,1020,S|3,790,N",
        "n,RR,label|1,812.5 ms,N|2,640 ms,V|3,1020 ms,S|4,790 ms,N",
        ";812.5;N|;640;V|;1020;S|;790;N",
    ],
)
def test_a_label_may_come_first_and_a_number_may_have_a_unit(text):
    found = ecgc.read_rr(text.replace("|", "\n").encode(), "intervals")
    assert (rows(found), found.warnings) == (["812.5/0", "640/1", "1020/2", "790/0"], ())


def test_a_small_s_is_a_unit_only_if_every_number_has_one():
    assert rows(ecgc.read_rr(b"800 N\n810 s\n", "intervals")) == ["800/0", "810/3"]
    assert rows(ecgc.read_rr(b"0.8 s\n0.81 s\n", "intervals")) == ["800/0", "810/0"]


def test_a_multiplier_counts_in_place_of_the_unit():
    text = b"0.8 s N\n0.9 s V\n"
    agreed, other = (ecgc.read_rr(text, "intervals", multiplier=factor) for factor in (1000, 2000))
    assert (rows(agreed), agreed.warnings) == (["800/0", "900/1"], ())
    assert (rows(other), "are in s" in other.warnings[0]) == (["1600/0", "1800/1"], True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (b"N 800\nN oops\nV 810\n", "at line 2: expected a number, found 'oops'"),
        (b"N 800\nV 810\nTotal 1610\n", "at line 3: expected a number, found 'Total'"),
        (b"0.8 sec N\n810 N\n", "at line 2: the number has no unit"),
        (b"288 samples N\n", "at line 1: the numbers count samples"),
        (b"0.8;800;N\n1.61;810;N\n", "at line 1: two numbers come before the label"),
        (b"800 N\n1.020 N\n790 N\n", "at line 2: the point in 1.020 seems to mark thousands"),
    ],
    ids=range(6),
)
def test_intervals_in_doubt_are_refused_with_their_line(text, message):
    with pytest.raises(ecgc.EcgError, match=message):
        ecgc.read_rr(text, "intervals")


def test_our_own_text_reads_back():
    found = ecgc.read_rr(A + b"7001 S\n8000 x\n9000 N", "positions", multiplier=1000, rate_hz=360)
    again = ecgc.read_rr(found.to_text().encode(), "intervals")
    assert np.array_equal(again.ms, found.ms)
    assert again.codes.tolist() == [0, 1, 1, 0, 2, 2, 3]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (A + b"oops N\n", "at line 6: expected a number, found 'oops'"),
        (A + b"nan N\n", "at line 6: expected a number"),
        (A + b"1e999 N\n", "at line 6: the number is too large"),
        (A + b"100 N\n", "at line 6: the position is not after"),
        (b"1,250 N\n2,480 N\n", "at line 1: the comma in 1,250 may mark decimals or thousands"),
        (b"1.250,5 N\n", "at line 1: expected a number"),
        (b"pos,type\nn/a,N\n800,N\n", "at line 2: expected a number, found 'n/a'"),
        (b'pos,type\n"1,250",N\n', "at line 2: the comma in 1,250"),
        (b"1 250;N\n", "at line 1: 1 250 may be one number"),
        (bytes(range(256)), "is not text"),
    ],
    ids=range(10),
)
def test_bad_text_is_refused_with_its_line(text, message):
    with pytest.raises(ecgc.EcgError, match=message):
        ecgc.read_rr(text, "positions")


def test_correction_replaces_only_long_intervals_that_are_not_normal():
    found = ecgc.Intervals.from_ms([800, 850, 7350, 700, 800, 4080], [0, 0, 1, 1, 0, 2]).corrected()
    assert found.corrections == ((2, 7350, pytest.approx(816.667)),)
    assert found.ms.round().tolist() == [800, 850, 817, 700, 800, 4080]
    assert found.codes[2] == 1
    assert not ecgc.Intervals.from_ms([800] * 20 + [9000]).corrected().corrections
    assert ecgc.Intervals.from_ms([800], [1]).corrected().warnings
