"""These tests check the data set loaders and the simulator."""

import shutil

import numpy as np
import pytest

import ecgc
from ecgc import datasets
from support import counts_record, data_file, noise, oracle


def test_ludb_has_microvolts_and_the_marks_that_wfdb_reads():
    ludb = datasets.ludb(data_file("ludb"))
    entry, marks = ludb["1"], oracle("wfdb").rdann(str(data_file("ludb") / "1"), "v5")
    one, two, three = entry.record.rhythm.microvolts()[:3]
    assert np.abs(two - one - three).max() <= 2
    for wave, symbol in (("p", "p"), ("qrs", "N"), ("t", "t")):
        at = np.flatnonzero(np.array(marks.symbol) == symbol)
        for point, step in (("on", -1), ("peak", 0), ("off", 1)):
            assert np.array_equal(getattr(entry.waves["V5"], f"{wave}_{point}"), marks.sample[at + step])
    assert (len(ludb), entry.labels["Sex"], entry.labels["Age"]) == (159, "F", "51")


def test_qtdb_has_t_waves_without_onsets_and_shared_patients():
    qtdb = datasets.qtdb(data_file("qtdb"))
    waves = [next(iter(entry.waves.values())) for entry in qtdb.values()]
    assert sum(len(w.qrs_peak) for w in waves) == 2441
    assert (sum(len(w.t_peak) for w in waves), sum((w.t_on >= 0).sum() for w in waves)) == (2391, 998)
    assert qtdb["sele0126"].patient == qtdb["sele0124"].patient
    assert len(datasets.qtdb(data_file("qtdb"), "q2c")) == 10


def test_mitdb_knows_its_splits():
    mitdb = datasets.mitdb(data_file("mitdb"))
    assert [mitdb[name].labels["split"] for name in ("100", "101", "102")] == ["DS2", "DS1", "paced"]
    assert (mitdb["202"].patient, len(mitdb["100"].record.annotations), "999" in mitdb) == (
        "201",
        2274,
        False,
    )


def test_ptbxl_is_read_at_either_rate(tmp_path):
    for folder in ("records100", "records500"):
        shutil.copytree(data_file("ptbxl/wfdb"), tmp_path / folder / "00000")
    (tmp_path / "ptbxl_database.csv").write_text(
        "ecg_id,patient_id,scp_codes,filename_lr,filename_hr\n"
        "12,17586.0,\"{'NORM': 80.0, 'SBRAD': 0.0}\",records100/00000/00012_lr,records500/00000/00012_hr\n"
        "13,1.0,{},../../x,x\n",
        encoding="utf-8-sig",
    )
    assert [datasets.ptbxl(tmp_path, rate)["12"].record.rhythm.rate_hz for rate in (100, 500)] == [100, 500]
    assert datasets.ptbxl(tmp_path)["12"].patient == "17586"
    with pytest.raises(ecgc.EcgError, match="lies outside"):
        datasets.ptbxl(tmp_path)["13"]


def test_isp_gives_its_triples_to_every_lead(tmp_path):
    (folder := tmp_path / "isp_delineation_dataset/test_data").mkdir(parents=True)
    ecgc.write(counts_record(noise(12, 900), 1000), folder / "7.hea")
    table = folder.parent / "test_isp_delineation_data.csv"
    table.write_text('file_name,target\n7,"[(1, 200, 290), (0, 10, 110), (2, 400, 600), (0, 700, 800)]"\n')
    waves = datasets.isp(tmp_path)["7"].waves["V6"]
    assert (waves.p_on.tolist(), waves.qrs_off.tolist(), waves.t_peak.tolist()) == ([10, 700], [290], [500])
    table.write_text('file_name,target\n7,"[(1, 200, 290), (5, 1, 2)]"\n')
    with pytest.raises(ecgc.EcgError, match="no list of"):
        datasets.isp(tmp_path)["7"]


def test_but_pdb_has_peaks_only(tmp_path):
    ecgc.write(counts_record(noise(2, 900), 360), tmp_path / "01.hea")
    for annotator, symbols in (("qrs", ["N", "V"]), ("pwave", ["p", "p"])):
        at = np.array([100, 500]) + 60 * (annotator == "qrs")
        oracle("wfdb").wrann("01", annotator, at, symbols, write_dir=str(tmp_path))
    entry = datasets.but_pdb(tmp_path)["01"]
    waves = entry.waves["II"]
    assert (waves.p_peak.tolist(), waves.qrs_peak.tolist(), waves.p_on.tolist()) == (
        [100, 500],
        [160, 560],
        [-1, -1],
    )
    assert entry.record.annotations.labels == ["N", "V"]


@pytest.mark.parametrize("loader", [datasets.ludb, datasets.ptbxl, datasets.isp])
def test_a_wrong_folder_is_named(loader, tmp_path):
    with pytest.raises(ecgc.EcgError, match=tmp_path.name):
        loader(tmp_path)


@pytest.mark.parametrize(
    ("block", "pr_ms", "p_waves"),
    [
        (None, [166] * 4, 4),
        ("first", [276] * 4, 4),
        ("mobitz1", [166, 246, 296, 166], 5),
        ("mobitz2", [166] * 4, 5),
    ],
)
def test_the_simulator_conducts_as_its_block_says(block, pr_ms, p_waves):
    entry = datasets.simulate_labelled(av_block=block)
    waves, lead = entry.waves["II"], entry.record.rhythm.microvolts()[1]
    assert (2 * (waves.qrs_on - waves.p_on[waves.p_of_qrs]))[:4].tolist() == pr_ms
    assert waves.p_of_qrs[3] + 1 == p_waves
    assert (lead[waves.p_peak] - lead[waves.p_on]).min() > 90
    assert lead[waves.qrs_peak].min() > 900


def test_in_complete_block_the_chambers_keep_their_own_time():
    waves = datasets.simulate_labelled(30, av_block="third").waves["II"]
    assert [np.diff(peaks).mean() / 500 for peaks in (waves.p_peak, waves.qrs_peak)] == pytest.approx(
        [60 / 66, 1.57], abs=0.01
    )
