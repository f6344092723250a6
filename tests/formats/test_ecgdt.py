"""These tests check the ECGDT text format."""

import io

import numpy as np
import pytest

import ecgc
from support import corpus_file, counts_record, data_file, paths


@pytest.fixture(scope="module")
def source():
    return ecgc.read(data_file("ptbxl/wfdb/00030_hr.hea"))


def written(record, **options):
    file = io.BytesIO()
    return ecgc.write(record, file, "ecgdt", **options), file.getvalue()


def as_the_tool_loads(data):
    """Nine lines of header, split at blanks; then a table whose first column is an index if it starts so."""
    lines = data.decode().split("\n")
    assert (lines[0], lines[8]) == ("<Header>", "</Header>")
    header = dict(pair.split("=") for line in lines[1:8] for pair in line.split())
    table = np.array([line.replace("NA", "nan").split() for line in lines[9:-1]], float).T
    return header, table[1:] if table[0, :4].tolist() == [0, 1, 2, 3] else table


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("export-mv", {"calibration": 1}),
        ("export-mv", {"unit": "mV"}),
        ("header-on-rdsamp", {"calibration": 0.001}),
        ("header-on-rdsamp", {"unit": "uV"}),
    ],
)
def test_real_files_equal_the_record_that_they_were_made_from(name, options, source):
    record = ecgc.read(corpus_file(f"ecgdt/ecgdt-{name}.txt"), strict=True, **options)
    assert (record.rhythm.leads, record.rhythm.rate_hz) == (source.rhythm.leads, 500)
    np.testing.assert_array_equal(record.rhythm.microvolts(), source.rhythm.microvolts())
    assert record.patient == ecgc.Patient(id="00030_hr", sex="male", history=["ventricularHypertrophy"])


@pytest.mark.parametrize(("name", "gain"), [("export-mv", 1), ("header-on-rdsamp", None)])
def test_without_a_factor_the_guess_is_told(name, gain):
    record = ecgc.read(corpus_file(f"ecgdt/ecgdt-{name}.txt"))
    assert (record.rhythm.channels[0].gain, "--calibration" in record.warnings[0]) == (gain, True)


def test_what_is_written_is_small_and_loads(source):
    rdsamp_row = len(corpus_file("ecgdt/rdsamp-p-v.txt").read_bytes().splitlines(keepends=True)[2])
    for numbers, factor, share in (("millivolts", 1, 0.56), ("counts", 0.001, 0.44)):
        losses, data = written(source, numbers=numbers)
        header, table = as_the_tool_loads(data)
        assert list(header) == ["id", "sFreq", "nLeads", "nSamples", "channels", "gender", "conditions"]
        np.testing.assert_allclose(1000 * factor * table, source.rhythm.microvolts())
        assert any("--calibration 0.001" in loss for loss in losses) == (numbers == "counts")
        assert len(data) / (5000 * rdsamp_row) == pytest.approx(share, abs=0.005)


def test_a_lead_that_looks_like_an_index_gets_one_and_whole_millivolts_are_no_counts():
    patient = ecgc.Patient(id="a b=c", history=["left block", "x,y"])
    record = counts_record([[0, 1, 2, 3, 9]], gain=1000, missing=9, patient=patient)
    losses, data = written(record)
    header, table = as_the_tool_loads(data)
    assert (header["id"], header["conditions"], paths(losses)) == (
        "a_b_c",
        "left_block,x_y",
        ["patient.id", "patient.history"],
    )
    np.testing.assert_array_equal(table, [[0, 1, 2, 3, np.nan]])
    np.testing.assert_array_equal(ecgc.read(data).rhythm.microvolts(), record.rhythm.microvolts())


def test_a_further_record_is_pointed_to():
    first, second = (written(counts_record([[n, 2]], gain=1))[1] for n in (1, 5))
    assert f"--offset {len(first)}" in ecgc.read(first + second, unit="mV").warnings[0]
    assert ecgc.read(first + second, offset=len(first), unit="mV").rhythm.microvolts().tolist() == [[5, 2]]


HEADER = "<Header>\n channels=a,b\n nSamples=3\nsFreq=1e+02\n</Header>\n"


def test_keys_come_in_any_order_and_a_short_table_warns():
    record = ecgc.read(f"{HEADER}  7\t\t1e-04 NA\n8 1 2\n".encode(), unit="mV")
    np.testing.assert_allclose(record.rhythm.microvolts(), [[0.1, 1000], [np.nan, 2000]])
    assert (record.rhythm.rate_hz, "1 are missing" in record.warnings[0]) == (100, True)


@pytest.mark.parametrize(
    ("title", "table", "has_further_column"),
    [
        ("Exported on 2 May 2024\n\n", "0.5 1\n2 -3\n4 5\n", False),
        ("sep=;\n", "0,5;1\n2;-3;\n4;5\n", False),
        ("", "0.5,1\n2,-3\n4,5\n", False),
        ("", "0.5 1\n2 -3 moved here\n4 5\n", True),
        ("", "0 0.5 1 ok\n1 2 -3 ok\n2 4 5 ok\n", True),
    ],
)
def test_a_file_reads_as_people_save_it(title, table, has_further_column):
    record = ecgc.read(f"{title}{HEADER}{table}".encode(), unit="mV")
    assert record.rhythm.microvolts().tolist() == [[500, 2000, 4000], [1000, -3000, 5000]]
    assert ["further column" in warning for warning in record.warnings] == [True] * has_further_column


@pytest.mark.parametrize("more", [";", ",,", ";note", ",note"])
def test_a_column_beside_the_header_too_is_left_out(more):
    record = ecgc.read(f"{HEADER}0.5 1\n2 -3\n4 5\n".replace("\n", f"{more}\n").encode(), unit="mV")
    assert (record.rhythm.leads, record.rhythm.rate_hz, len(record.warnings)) == (
        ["A", "b"],
        100,
        "note" in more,
    )
    assert record.rhythm.microvolts().tolist() == [[500, 2000, 4000], [1000, -3000, 5000]]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (f"{HEADER}1 2\n1 x\n", "table at line 7: expected a number in column 2, found 'x'"),
        (f"Ward 4\n\n{HEADER}1 2\n1 x\n", "table at line 9: expected a number"),
        (f"{HEADER}5 1 2\n3 1 2\n", "table at line 6: has 3 columns for 2 leads"),
        (f"{HEADER}1\n", "1 columns for 2 leads"),
        (HEADER.replace("sFreq=1e+02\n", "") + "1 2\n", "--rate"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(text, reason):
    with pytest.raises(ecgc.EcgError, match=reason):
        ecgc.read(text.encode())


def test_a_very_long_run_of_digits_is_read_without_trying_each_split():
    data = written(counts_record([1, 2], gain=10))[1] + b"0" * 300_000 + b"x\n"
    record = ecgc.read(io.BytesIO(data), "ecgdt")
    assert record.rhythm.num_samples == 2
    assert "is no row of the table" in record.warnings[0]
