"""These tests check batches that write a Parquet data set."""

import datetime
import json

import numpy as np
import pytest

import ecgc
from archives import contents, entries, make_archive, patient_record, rows
from support import STANDARD, corpus_file, counts_record, noise, oracle


@pytest.fixture(scope="module")
def archive(tmp_path_factory, simulated):
    folder = make_archive(tmp_path_factory.mktemp("in"), 5)
    ecgc.write(simulated, folder / "simulated.scp")
    counts = noise(2, 720)
    counts[0, 5] = -32768
    marks = [ecgc.Annotation(7, "V")]
    ecgc.write(
        counts_record(counts, 360, ["II", "ABP"], missing=-32768, annotations=marks), folder / "two.hea"
    )
    return folder


def test_pandas_polars_and_duckdb_read_it_as_it_is(archive, tmp_path):
    ecgc.run_batch(archive, out := tmp_path / "out", "parquet")
    by_pandas = oracle("pandas").read_parquet(out).set_index("source")
    by_polars = oracle("polars").read_parquet(out)
    assert len(by_pandas) == len(by_polars) == 7
    for source, signals in oracle("duckdb").sql(f"select source, signals from '{out}/*.parquet'").fetchall():
        microvolts = ecgc.read(archive / source).rhythm.microvolts()
        [same] = by_polars.filter(by_polars["source"] == source)["signals"].to_list()
        for found in (signals, same, np.stack(by_pandas.loc[source, "signals"])):
            np.testing.assert_allclose(found, microvolts, rtol=1e-7)
    row = by_pandas.loc["Okonkwo/Okonkwo/Lindqvist_0.scp"]
    assert (row.patient_id, row.age_years, row.date, row.rate_hz) == (
        "77100000",
        50,
        datetime.date(2021, 3, 9),
        500,
    )
    assert list(row.statements) == [line.text for line in patient_record(0).statements]
    assert (row.median_signals, list(row.units), list(row.steps)) == (None, ["uV"] * 8, [2.5] * 8)
    assert json.loads(row.details)["patient"]["last_name"] == "Lindqvist"
    assert [(mark["sample"], mark["label"]) for mark in by_pandas.loc["two.hea"].annotations] == [(7, "V")]
    assert rows(out).schema.metadata[b"ecgc.version"] == b"1"


def test_uniform_anonymous_and_analysed(archive, tmp_path):
    chosen = {"anonymize": {"keep_sex": True}, "twelve_leads": True, "resample_hz": 250, "analyze": True}
    summary = ecgc.run_batch(archive, out := tmp_path / "out", "parquet", workers=1, **chosen)
    assert summary.failed == {}
    table = {row["id"]: row for row in rows(out).to_pylist()}
    assert all(
        (row["leads"], row["rate_hz"], row["source"]) == (STANDARD, 250, None) for row in table.values()
    )
    assert [word for word in ("Lindqvist", "Okonkwo", "771000", "2021") if word in words_of(table)] == []
    two = entries(out)["two.hea"]
    assert "I, III, aVR" in two["losses"][0]
    assert np.isnan(table[two["id"]]["signals"]).all(1).tolist() == [lead != "II" for lead in STANDARD]
    assert table[two["id"]]["probability_wpw"] is None
    assert table[two["id"]]["analysis_note"]
    record = ecgc.anonymize(ecgc.read(archive / "simulated.scp"), keep_sex=True)
    row = table[entries(out)["simulated.scp"]["id"]]
    assert (row["measured_qt_ms"], row["device_qt_ms"]) == (
        ecgc.measure(record).qt_ms,
        record.measurements.qt_ms,
    )
    assert row["probability_infarction"] == pytest.approx(ecgc.screen(record)["infarction"].probability)


def words_of(table):
    return str(
        [value for row in table.values() for name, value in row.items() if isinstance(value, str)]
    ) + str([row["statements"] for row in table.values()])


def test_a_changed_input_replaces_its_row(tmp_path):
    archive, out = make_archive(tmp_path / "in", 3), tmp_path / "out"
    ecgc.run_batch(archive, out, "parquet", workers=1)
    ecgc.write(patient_record(9), archive / "Okonkwo/Okonkwo/Lindqvist_0.scp")
    ecgc.run_batch(archive, out, "parquet", workers=1)
    assert sorted(rows(out)["patient_id"].to_pylist()) == ["77100001", "77100002", "77100009"]
    assert len(contents(out)) == 1


def test_every_real_file_keeps_its_counts(tmp_path):
    ecgc.run_batch(corpus_file("."), out := tmp_path / "out", "parquet", duration_s=2)
    table = rows(out).select(["source", "signals", "steps"]).to_pylist()
    assert len(table) > 80
    for row in table:
        if not any("single precision" in loss for loss in entries(out)[row["source"]]["losses"]):
            rhythm = ecgc.read(corpus_file(row["source"]), duration_s=2).rhythm
            values = rhythm._scaled([c.gain_uv or c.gain or 1 for c in rhythm.channels])
            steps = np.array(row["steps"])[:, None]
            np.testing.assert_allclose(np.array(row["signals"]) / steps, values / steps, atol=0.5, rtol=0)
