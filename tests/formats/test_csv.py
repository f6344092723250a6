"""These tests check CSV tables, as people save them."""

import csv
import io

import numpy as np
import pytest

import ecgc
from support import STANDARD, corpus_file, counts_record, data_file, noise, paths

LEADS = ["I", "II", "aVR"]
MILLIVOLTS = np.array(
    [[0.5, -1.25, 0.065, 2, 0.01, -0.3], [1, 1.5, -0.005, 0.25, 3, 0.125], [0, 0.1, 0.2, -2, 1, 0.75]]
)
CLEAN = ecgc.Record.from_array(1000 * MILLIVOLTS, 250, LEADS)
HEADING = ["time (s)", "I (mV)", "II (mV)", "aVR (mV)"]
TOLD = {"rate_hz": 250, "unit": "mV"}


def rows(times=lambda n: f"{n / 250:.3f}", spell="{:g}".format):
    return [[*([times(n)] if times else []), *map(spell, row)] for n, row in enumerate(MILLIVOLTS.T)]


def table(*parts, separator=",", end="\n"):
    """Parts are titles, rows, or lists of rows."""
    listed = [
        row for p in parts for row in ([[p]] if isinstance(p, str) else p if isinstance(p[0], list) else [p])
    ]
    return "".join(separator.join(row) + end for row in listed)


def commas(listed):
    return [[cell.replace(".", ",") for cell in row] for row in listed]


def turned(listed):
    return [list(column) for column in zip(*listed, strict=True)]


def quoted(listed):
    return [[f'"{cell}"' for cell in row] for row in listed]


def read(text, **options):
    return ecgc.read(text.encode(), **options)


def assert_is_clean(record, leads=LEADS):
    assert (record.format, record.rhythm.leads, record.rhythm.rate_hz) == ("csv", leads, 250)
    np.testing.assert_allclose(record.rhythm.microvolts(), CLEAN.rhythm.microvolts(), atol=1e-9)


def written(record, **options):
    file = io.BytesIO()
    return ecgc.write(record, file, "csv", **options), file.getvalue().decode()


AS_SAVED = {
    **{
        f"separator {s!r}": table(HEADING, rows(), separator=s)
        for s in (",", ";", "\t", "|", ", ", " ; ", "  ", " ")
    },
    **{f"decimal commas {s!r}": table(HEADING, commas(rows()), separator=s) for s in (";", "\t", " ")},
    **{
        f"line end {end!r}": table(HEADING, rows(), end=end)
        for end in ("\r\n", "\r", "\r\r\n", ",\n", ",,\n", "\n\n")
    },
    "quoted": table(quoted([HEADING, *rows()])),
    "quoted decimal commas": table(HEADING, quoted(commas(rows()))),
    "no last line end": table(HEADING, rows()).rstrip(),
    "sep line": "sep=;\n" + table(HEADING, rows(), separator=";"),
    "titles": table("ECG export, 2024-01-02", "Patient,17", "", HEADING, rows()),
    "padded titles": table("Export,,,", "2024,,,", ",,,", HEADING, ",,,", rows(), ",,,"),
    "comments": table("# made by 3 people", HEADING, rows()[:2], "# a note, 1, 2", rows()[2:]),
    "commented heading": table("# " + ",".join(HEADING), rows()),
    "empty rows": table(HEADING, rows()[:3], "", ",,,", rows()[3:], "", ""),
    "empty first column": table([["", *row] for row in [HEADING, *rows()]]),
    "underlined": table(HEADING, ["---"] * 4, rows()),
    "no units in a row of them": table(HEADING, ["s", "-", "-", "-"], rows()),
    "wide brackets": table([cell.replace("(", "\uff08").replace(")", "\uff09") for cell in HEADING], rows()),
    "row of units": table(["Time", *LEADS], ["s", "mV", "mV", "mV"], rows()),
    "units in a title": table("Sampling rate: 250 Hz", "Unit: mV", LEADS, rows(None)),
    "units in rows above": table("Sample Rate,250", "Units,mV", LEADS, rows(None)),
    "spellings": table(["Zeit [s]", "Lead I / mV", "ECG_ii_mv", "AVR in millivolts"], rows()),
    "more spellings": table(["t", "DI[mV]", "Ableitung II (mV)", "a VR mV"], rows()),
    "heading on two lines": table(["time", '"I\n(mV)"', '"II\n(mV)"', '"aVR\n(mV)"'], rows()),
    "mixed units": table(
        ["ms", "I (uV)", "II (V)", "aVR (0.01mV)"],
        [
            [f"{4 * n}", f"{a * 1e3:g}", f"{b / 1e3:e}", f"{c * 100:g}"]
            for n, (a, b, c) in enumerate(MILLIVOLTS.T)
        ],
    ),
    "thousands": table(
        ["ms", *(f"{lead} (uV)" for lead in LEADS)],
        rows(lambda n: f"{4 * n}", lambda v: f"{1000 * v:,.1f}"),
        separator="\t",
    ),
    "signs": table(HEADING, rows(spell=lambda v: f"{v:+}".replace("-", "\u2212"))),
    "clock": table(HEADING, rows(lambda n: f"10:00:00.{4 * n:03}")),
    "index and time": table([["", *HEADING]] + [[str(n), *row] for n, row in enumerate(rows())]),
    "time last": table([[*row[1:], row[0]] for row in [HEADING, *rows()]]),
    "leads in rows": table(turned([HEADING, *rows()])),
    "leads in rows, titled": table("My ECG", turned([HEADING, *commas(rows())]), separator=";"),
}


@pytest.mark.parametrize("way", AS_SAVED)
def test_a_table_reads_like_a_clean_one_however_it_was_saved(way):
    assert_is_clean(read(AS_SAVED[way], strict=True))


@pytest.mark.parametrize(
    "encoding",
    [
        "utf-8",
        "utf-8-sig",
        "utf-16",
        "utf-16-le",
        "utf-16-be",
        "utf-32",
        "cp1252",
        "cp850",
        "mac_roman",
        "cp932",
        "gbk",
    ],
)
def test_in_any_character_set(encoding):
    micro = "μ" if encoding in ("cp932", "gbk") else "µ"
    text = table(
        ["time (s)", *(f"{lead} ({micro}V)" for lead in LEADS)], rows(spell=lambda value: f"{1000 * value:g}")
    )
    assert_is_clean(ecgc.read(text.encode(encoding), strict=True))


UNTOLD = {
    "names alone": (table(LEADS, rows(None)), LEADS),
    "index": (table(["Sample", *LEADS], rows(lambda n: str(n + 1))), LEADS),
    "pandas": (table(["", *LEADS], rows(str)), LEADS),
    "R": (table(quoted([LEADS]), rows(lambda n: f'"{n + 1}"'), separator=" "), LEADS),
    "named rows": (table(turned([LEADS, *rows(None)])), LEADS),
    "numbered rows": (table(turned([["lead", *LEADS], *rows(str)])), LEADS),
    "no heading": (table(rows(None)), ["Unknown"] * 3),
    "no heading, an index": (table(rows(str)), ["Unknown"] * 3),
    "pandas without names": (table(["", "0", "1", "2"], rows(str)), ["Unknown"] * 3),
}


@pytest.mark.parametrize("way", UNTOLD)
def test_what_a_table_does_not_say_is_asked_for(way):
    text, leads = UNTOLD[way]
    for given, flags in (({}, "--rate.*--unit"), ({"unit": "mV"}, "--rate"), ({"rate_hz": 250}, "--unit")):
        with pytest.raises(ecgc.EcgError, match=flags):
            read(text, **given)
    assert_is_clean(read(text, strict=True, **TOLD), leads)


def test_long_rows_without_names_are_leads():
    counts = noise(2, 300)
    record = read(table([list(map(str, row)) for row in counts]), rate_hz=1, unit="uV", leads="V1,V2")
    assert (record.rhythm.leads, record.rhythm.microvolts().tolist()) == (["V1", "V2"], counts.tolist())


def test_one_column_with_decimal_commas_is_not_two():
    assert read("II (mV)\n1,5\n-2,25\n3,5\n", rate_hz=1).rhythm.microvolts().tolist() == [[1500, -2250, 3500]]
    assert read("I,II\n1,5\n-2,25\n", rate_hz=1, unit="uV").rhythm.microvolts().tolist() == [[1, -2], [5, 25]]


@pytest.mark.parametrize(
    ("text", "option", "value", "first"),
    [
        ("1,5\n7,25\n3,5\n", "separator", "none", 1.5),
        ("I;II\n1.250;7\n980;2.100\n", "decimal", "comma", 1250),
    ],
)
def test_what_is_in_doubt_is_not_guessed(text, option, value, first):
    with pytest.raises(ecgc.EcgError, match=f"line [12]: .* -i {option}={value}"):
        read(text, rate_hz=1, unit="uV")
    assert read(text, rate_hz=1, unit="uV", **{option: value}).rhythm.microvolts()[0, 0] == first


@pytest.mark.parametrize("blank", ["", " ", "NaN", "NA", "-", "#N/A", "null"])
@pytest.mark.parametrize("row", [0, 3, 5])
def test_an_empty_cell_is_a_missing_sample(blank, row):
    listed, wanted = rows(), CLEAN.rhythm.microvolts()
    listed[row][1:3], wanted[:2, row] = [blank, blank], np.nan
    np.testing.assert_allclose(read(table(HEADING, listed), strict=True).rhythm.microvolts(), wanted)


@pytest.mark.parametrize("row", [0, 1, 5])
@pytest.mark.parametrize("cell", ["1O", "1.2.3", "inf", "1_0", "#DIV/0!"])
def test_a_bad_cell_is_named_and_never_passed_over(row, cell):
    listed = rows()
    listed[row][2] = cell
    with pytest.raises(ecgc.EcgError, match=f"line {row + 2}: expected a number in column 3, found '{cell}'"):
        read(table(HEADING, listed))


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (table(HEADING, rows(), HEADING, rows()), "line 8: expected a number"),
        (table(HEADING, rows()[::-1]), "line 3: .*do not rise"),
        (table(HEADING, rows()[:2], [*rows()[2], "7"], rows()[3:]), "line 4: expected 4 cells, found 5"),
        (table(HEADING), "no rows of numbers"),
    ],
)
def test_a_damaged_table_is_refused_with_its_line(text, reason):
    with pytest.raises(ecgc.EcgError, match=reason):
        read(text, format="csv")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (table(HEADING, rows(), "End of export"), "line 8 on is no row"),
        (table([[*row, "N"] for row in [HEADING, *rows()]]), "column 5 holds text"),
        (table(["time", *HEADING[1:]], rows(lambda n: str(4 * n))), "taken to be in ms"),
    ],
)
def test_what_is_left_out_or_inferred_is_told(text, warning):
    assert_is_clean(record := read(text))
    assert warning in record.warnings[0]


@pytest.mark.parametrize(
    "text", ["II\n#DIV/0!\n1\n2\n", "II\n1\nx\n2\n3\n4\n", "5\noops\n2\n3\n4\n", "#REF!,1,2\n4,5,7\n1,9,3\n"]
)
def test_a_bad_first_cell_is_no_comment_or_title(text):
    with pytest.raises(ecgc.EcgError, match="expected a number in column 1"):
        read(text, **TOLD)


def test_without_times_a_row_of_empty_cells_is_told_of():
    assert "line 4" in read(table(LEADS, rows(None)[:2], ",,", rows(None)[2:]), **TOLD).warnings[0]


def test_leads_in_rows_keep_their_missing_samples():
    rhythm = read("I,,,,,1\nII,1,,3,4,5\nIII,2,,1,1,0\n", rate_hz=1, unit="uV").rhythm
    assert (rhythm.leads, rhythm.spans, rhythm.gaps) == (
        ["I", "II", "III"],
        [(4, 5), (0, 5), (0, 5)],
        [(1, 2)],
    )


def test_rows_that_are_left_out_are_a_gap():
    record = read(table(HEADING, rows()[:2], rows()[4:]))
    assert (record.rhythm.rate_hz, record.rhythm.gaps, "2 samples" in record.warnings[0]) == (
        250,
        [(2, 4)],
        True,
    )


def test_options_that_contradict_the_table_draw_a_warning():
    assert read(table(HEADING, rows()), strict=True, **TOLD).warnings == ()
    record = read(table(HEADING, rows()), rate_hz=500, unit="uV")
    assert (record.rhythm.rate_hz, record.rhythm.microvolts()[0, 0], len(record.warnings)) == (500, 500, 2)


@pytest.mark.parametrize(
    ("rate_hz", "decimals"), [(360, 3), (257, 3), (128, 2), (1000, 2), (511.844, 6), (250, 17)]
)
def test_the_rate_comes_from_the_whole_span_of_rounded_times(rate_hz, decimals):
    text = "time,II (uV)\n" + "".join(f"{7 + n / rate_hz:.{decimals}f},{n % 7}\n" for n in range(5000))
    rhythm = read(text, strict=True).rhythm
    assert (rhythm.rate_hz, rhythm.num_samples, rhythm.start_s) == (rate_hz, 5000, 7)


def test_a_logger_with_several_clocks_and_another_signal():
    lines = [
        f"2024-05-06T07:08:09.{n // 5 * 38:03};{599616000000000000 + n * 7692308};{n % 9};{60 + n % 2}"
        for n in range(100)
    ]
    record = read("\n".join(["Phone timestamp;sensor timestamp [ns];ecg [uV];hr [bpm]", *lines]), strict=True)
    assert (record.rhythm.leads, record.rhythm.rate_hz) == (["ecg"], 130)
    assert (record.other_waveforms[0].channels[0].unit, record.acquisition.started_at.isoformat()) == (
        "bpm",
        "2024-05-06T07:08:09",
    )


@pytest.mark.parametrize("name", ["plain.txt", "v.txt", "p-v.txt", "pe-v.txt", "c-v.csv", "c-p-v.csv"])
def test_rdsamp_output_equals_the_record_that_it_was_made_from(name):
    options = {} if "p-" in name or "pe-" in name else {"rate_hz": 100, "unit": "0.001mV"}
    rhythm = ecgc.read(corpus_file(f"ecgdt/rdsamp-{name}"), strict=True, **options).rhythm
    source = ecgc.read(data_file("ptbxl/wfdb/00030_lr.hea"), duration_s=2).rhythm
    assert (rhythm.leads, rhythm.rate_hz) == (["Unknown"] * 12 if name == "plain.txt" else STANDARD, 100)
    np.testing.assert_array_equal(rhythm.microvolts(), source.microvolts())


def test_rdsamp_marks_an_invalid_count_so():
    text = "sample #\t  MLII\n0\t5\n1\t-32768\n"
    np.testing.assert_array_equal(read(text, rate_hz=360, unit="5uV").rhythm.microvolts(), [[25, np.nan]])


def test_the_toolkit_export_is_microvolts_with_a_column_of_marks():
    text = (
        "samplenr\tI\tII\tmeasurement\n0\t-5\t-17.500000000000004\t0\n1\t2.5\t1E+02\t1500\tQRS+1\n2\t0\t5\n"
    )
    rhythm = read(text, rate_hz=500, strict=True).rhythm
    assert (rhythm.leads, rhythm.microvolts().tolist()) == (["I", "II"], [[-5, 2.5, 0], [-17.5, 100, 5]])
    with pytest.raises(ecgc.EcgError, match="--rate"):
        read(text)


def test_the_table_is_plain_and_exact():
    losses, text = written(ecgc.Record.from_array([[4.878, np.nan, 0], [-1000, 0.5, 20]], 500, ["I", "aVR"]))
    assert (losses, text) == ([], "time (s),I (uV),aVR (uV)\n0.000,4.878,-1000\n0.002,,0.5\n0.004,0,20\n")


@pytest.mark.parametrize("rate_hz", [360, 257, 1e6 / 1667, 511.844, 1000 / 3, 1, 0.25, 44100])
@pytest.mark.parametrize("length", [2, 3000])
def test_what_is_written_reads_back_with_its_rate_and_values(rate_hz, length):
    record = counts_record(noise(3, length, 32767), rate_hz, gain=1000 / 1716, baseline=6)
    losses, text = written(record)
    copy = read(text, strict=True).rhythm
    assert (losses, copy.rate_hz) == ([], pytest.approx(rate_hz, rel=1e-13))
    np.testing.assert_allclose(copy.microvolts(), record.rhythm.microvolts(), rtol=0, atol=6e-7)


def test_a_tsv_file_has_tabs(tmp_path):
    ecgc.write(CLEAN, tmp_path / "r.tsv")
    assert (tmp_path / "r.tsv").read_text().startswith("time (s)\tI (uV)\t")
    assert_is_clean(ecgc.read(tmp_path / "r.tsv"))


def test_a_name_cannot_become_a_formula_or_another_cell():
    names = ["=1+1", 'a,"b"', "x;@y", "time", "7"]
    losses, text = written(ecgc.Record.from_array(np.zeros((5, 2)), 500, names))
    assert next(csv.reader(io.StringIO(text)))[:4] == ["time (s)", "'=1+1 (uV)", 'a,"b" (uV)', "x;@y (uV)"]
    assert (losses, read(text).rhythm.leads) == ([], names)


def test_all_but_the_rhythm_is_reported_lost(simulated):
    assert paths(written(simulated)[0]) == [
        *("rhythm.qrs_zones", "median", "patient", "acquisition", "measurements", "statements", "annotations")
    ]
