"""These tests check that an interrupted batch resumes."""

import random
import signal
import time

import psutil
import pytest

import ecgc
from archives import contents, entries, make_archive, num_outputs, rows, started, wait_until
from ecgc.batch import pools, run
from support import oracle

_COUNT = 600


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    """Links to a few files, which are made much sooner than as many files."""
    few, folder = make_archive(tmp_path_factory.mktemp("few"), 4), tmp_path_factory.mktemp("in")
    originals = sorted(path for path in few.rglob("*.*"))
    for number in range(_COUNT):
        original = originals[number % len(originals)]
        (folder / f"{number}{original.suffix}").hardlink_to(original)
    return folder


@pytest.fixture(scope="module")
def unbroken(archive, tmp_path_factory):
    ecgc.run_batch(archive, out := tmp_path_factory.mktemp("whole") / "out", "parquet")
    return rows(out)


def interrupt(archive, out, to, how, chance):
    """Stop a batch a moment after it has put something new in place."""
    before, process = num_outputs(out), started(archive, out, "--to", to, "-j", 1)
    wait_until(lambda: num_outputs(out) > before)
    time.sleep(chance.uniform(0, 0.03))
    workers = psutil.Process(process.pid).children()
    process.send_signal(how)
    _, said = process.communicate()
    wait_until(lambda: all(map(has_ended, workers)))
    return process.returncode, said


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_parquet_killed_three_times(archive, unbroken, tmp_path):
    out, chance = tmp_path / "out", random.Random(1)
    for _ in range(3):
        assert interrupt(archive, out, "parquet", signal.SIGKILL, chance)[0] == -signal.SIGKILL
        assert 0 < len(rows(out)) < _COUNT
    assert ecgc.run_batch(archive, out, "parquet").already_converted > 0
    assert rows(out).equals(unbroken)
    assert len(entries(out)) == _COUNT
    assert all(name.startswith("part-") for name in contents(out))


def test_files_stopped_in_three_ways(archive, tmp_path):
    out, chance = tmp_path / "out", random.Random(2)
    for how in (signal.SIGINT, signal.SIGTERM):
        assert interrupt(archive, out, "ishne", how, chance) == (
            130,
            "stopped: run the same command again to carry on\n",
        )
        assert all(name.endswith(".ecg") and "/" not in name for name in contents(out))
    assert interrupt(archive, out, "ishne", signal.SIGKILL, chance)[0] == -signal.SIGKILL
    assert 0 < ecgc.run_batch(archive, out, "ishne").converted < _COUNT
    ecgc.run_batch(archive, tmp_path / "whole", "ishne")
    assert contents(out) == contents(tmp_path / "whole")


def test_a_kill_between_the_manifest_and_the_move(archive, unbroken, tmp_path, monkeypatch):
    def die(*_):
        raise KeyboardInterrupt

    append = run.Manifest.append
    with monkeypatch.context() as patch:
        patch.setattr(run.Manifest, "append", lambda *a, **k: (append(*a, **k), k and die()))
        with pytest.raises(KeyboardInterrupt):
            ecgc.run_batch(archive, tmp_path / "out", "parquet")
    assert (len(entries(tmp_path / "out")) > 0, contents(tmp_path / "out")) == (True, {})
    ecgc.run_batch(archive, tmp_path / "out", "parquet")
    assert rows(tmp_path / "out").equals(unbroken)


def test_dask_survives_a_killed_worker_with_few_tasks_in_flight(archive, unbroken, tmp_path, monkeypatch):
    shape = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with oracle("distributed").LocalCluster(**shape, silence_logs=50) as cluster:
        victim, flying, counts = psutil.Process(cluster.workers[0].pid), set(), []
        submit, result = pools.DaskPool.submit, pools.DaskPool.result
        monkeypatch.setattr(pools.DaskPool, "submit", lambda *a: (flying.add(f := submit(*a)), f)[1])
        monkeypatch.setattr(pools.DaskPool, "result", lambda *a: (flying.remove(a[1]), result(*a))[1])

        def progress(done, total):
            counts.append(len(flying))
            if 0 < done < total and not has_ended(victim):
                victim.kill()

        address = cluster.scheduler_address
        summary = ecgc.run_batch(archive, tmp_path / "out", "parquet", scheduler=address, progress=progress)
    assert has_ended(victim)
    assert (summary.converted, summary.failed) == (_COUNT, {})
    assert 2 <= max(counts) <= 4
    assert rows(tmp_path / "out").equals(unbroken)
    assert all(name.startswith("part-") for name in contents(tmp_path / "out"))
