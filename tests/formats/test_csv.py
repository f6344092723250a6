import csv
import io

import numpy as np
import pytest

import ecgc
from support import paths


def written(record):
    file = io.BytesIO()
    return ecgc.write(record, file, "csv"), file.getvalue().decode()


def test_the_table_is_plain_and_exact():
    losses, text = written(ecgc.Record.from_array([[4.878, np.nan, 0], [-1000, 0.5, 20]], 500, ["I", "aVR"]))
    assert (losses, text) == ([], "time (s),I (uV),aVR (uV)\n0.000,4.878,-1000\n0.002,,0.5\n0.004,0,20\n")


def test_times_give_back_a_rate_that_has_no_short_interval():
    _, text = written(ecgc.Record.from_array([np.zeros(361)], 360, ["I"]))
    times = np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1)[:, 0]
    assert (1 / times[1], times[360]) == (pytest.approx(360, rel=1e-9), 1)


def test_a_name_cannot_become_a_formula_or_another_cell():
    _, text = written(ecgc.Record.from_array(np.zeros((3, 2)), 500, ["=1+1", 'a,"b"\nc', "x;@y"]))
    assert next(csv.reader(io.StringIO(text))) == ["time (s)", "'=1+1 (uV)", 'a,"b"\nc (uV)', "x;@y (uV)"]


def test_all_but_the_rhythm_is_reported_lost(simulated):
    assert paths(written(simulated)[0]) == [
        *("rhythm.qrs_zones", "median", "patient", "acquisition", "measurements", "statements", "annotations")
    ]


def test_it_is_not_read(simulated):
    with pytest.raises(ecgc.EcgError, match="written, but not read"):
        ecgc.read(written(simulated)[1].encode(), "csv")
