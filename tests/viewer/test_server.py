"""The viewer's routes, without a browser."""

import io
import json
import signal
import subprocess
import sys
import zipfile

import httpx
import numpy as np
import pytest
from fastapi.testclient import TestClient

import ecgc
from ecgc.io import registry
from ecgc.viewer.app import create_app
from support import counts_record, noise

HOME = "http://localhost:8642"


@pytest.fixture
def folder(tmp_path, simulated):
    (tmp_path / "served/inner").mkdir(parents=True)
    for name in ("served/a.scp", "served/inner/b.hea", "outside.scp", "outside.hea"):
        ecgc.write(simulated, tmp_path / name)
    return tmp_path / "served"


@pytest.fixture
def app(folder):
    return lambda served=folder, **settings: create_app(
        served, folder.with_name("scratch"), **{"limit_bytes": 10**6} | settings
    )


@pytest.fixture
def client(app):
    return TestClient(app(), HOME)


def upload(client, files):
    id = client.post("/api/uploads").json()["id"]
    for name, data in files.items():
        assert client.put(f"/api/uploads/{id}", params={"name": name}, content=data).json() == {}
    return id


def opened(client, path, **choice):
    found = client.post("/api/recordings", json={"path": path, **choice}).json()
    assert "id" in found, found
    return f"/api/recordings/{found['id']}"


def window(client, recording, rows, start, stop, columns, **filters):
    place = {"rows": rows, "start": start, "stop": stop, "columns": columns}
    answer = client.get(f"{recording}/window", params=place | filters)
    layout = json.loads(answer.headers["X-Window"])
    return np.frombuffer(answer.content, "<f4").reshape(len(rows), -1), layout


def exported(client, recording, **request):
    made = client.post(f"{recording}/exports", json=request).json()
    assert "id" in made, made
    return made, client.get(f"/api/exports/{made['id']}").content


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "example.test"},
        {"Host": "localhost.example.test:8642"},
        {"Host": "["},
        {"Origin": "http://example.test"},
        {"Origin": "http://localhost:9999"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
    ids=str,
)
def test_other_hosts_and_sites_are_refused(client, headers):
    assert client.get("/api/files", headers={"Origin": HOME}).json()["files"] == ["a.scp"]
    assert client.get("/api/files", headers=headers).status_code == 403
    assert client.post("/api/uploads", headers=headers).status_code == 403


def test_with_a_token_users_do_not_see_each_other(app, folder):
    shared = app(token="open sesame")
    ann, bob, stranger = (TestClient(shared, "http://ward.test") for _ in range(3))
    for path in ("/", "/api/about", "/?token=wrong", "/?token="):
        assert stranger.get(path).status_code == 401
    for user in (ann, bob):
        assert user.get("/", params={"token": "open sesame"}).url == "http://ward.test/"
    id = upload(ann, {"own.scp": (folder / "a.scp").read_bytes()})
    recording = opened(ann, "own.scp", upload=id)
    made, _ = exported(ann, recording, to="csv")
    assert bob.get("/api/uploads").json()["uploads"] == {}
    assert bob.post("/api/recordings", json={"path": "own.scp", "upload": id}).status_code == 404
    assert bob.get(f"{recording}/findings").status_code == 404
    assert bob.get(f"/api/exports/{made['id']}").status_code == 404
    assert bob.delete(f"/api/uploads/{id}").status_code == 404
    assert ann.get("/api/uploads").json()["uploads"] == {id: ["own.scp"]}


def test_no_path_leaves_the_folder(client, folder):
    (folder / "link.scp").symlink_to(folder.with_name("outside.scp"))
    (folder / "up").symlink_to(folder.parent)
    listed = client.get("/api/files").json()
    assert (listed["folders"], listed["files"]) == (["inner"], ["a.scp"])
    assert client.get("/api/files?path=inner").json()["files"] == ["b.hea"]
    outside = str(folder.with_name("outside.scp"))
    for path in ("../outside.scp", "inner/../../outside.scp", outside, "link.scp", "up/outside.scp", "a\0"):
        assert client.post("/api/recordings", json={"path": path}).status_code == 404
    for path in ("..", "up", str(folder.parent)):
        assert client.get("/api/files", params={"path": path}).status_code == 404


@pytest.mark.parametrize("signals", ["../outside.dat", "{}/outside.dat", "link.dat", "up/outside.dat"])
def test_a_header_cannot_name_a_file_outside(client, folder, signals):
    (folder / "link.dat").symlink_to(folder.with_name("outside.dat"))
    (folder / "up").symlink_to(folder.parent)
    header = folder.with_name("outside.hea").read_text()
    (folder / "c.hea").write_text(header.replace("outside.dat", signals.format(folder.parent)))
    assert "outside" in client.post("/api/recordings", json={"path": "c.hea"}).json()["error"]


def test_a_served_file_does_not_show_its_neighbours(app, folder):
    client = TestClient(app(folder.with_name("outside.hea")), HOME)
    assert client.get("/api/files").json()["files"] == ["outside.hea"]
    opened(client, "outside.hea")
    assert client.post("/api/recordings", json={"path": "outside.scp"}).status_code == 404


def test_uploads_have_a_limit_and_plain_names(client, folder):
    id = upload(client, {"first": bytes(600_000)})
    put = lambda name, size: client.put(f"/api/uploads/{id}", params={"name": name}, content=bytes(size))  # noqa: E731
    assert "1 MB" in put("second", 600_000).json()["detail"]
    assert [put(name, 1).status_code for name in ("../x", "a/b", "a\\b", "..", "", "first")] == [400] * 6
    assert [path.name for path in folder.with_name("scratch").rglob("*") if path.is_file()] == ["first"]
    client.delete(f"/api/uploads/{id}")
    assert client.get("/api/uploads").json() == {"uploads": {}, "free_bytes": 10**6}


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_uploads_are_removed_on_exit(tmp_path, monkeypatch, stop):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    command = [sys.executable, "-m", "ecgc", "serve", "--port", "0", "--private"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address, _, token = server.stdout.readline().strip().partition("?")
            assert address.startswith("http://127.0.0.1:")
            with httpx.Client(base_url=address, trust_env=False, timeout=60) as client:
                assert client.get("/").status_code == 401
                client.get(f"/?{token}")
                upload(client, {"own.scp": b"data"})
            assert list(tmp_path.rglob("own.scp"))
        finally:
            server.send_signal(stop)
    assert (server.returncode, list(tmp_path.glob("ecgc-*"))) == (0, [])


def test_a_bad_file_is_named_without_the_servers_paths(client, folder):
    id = upload(client, {"b.hea": (folder / "inner/b.hea").read_bytes()})
    error = client.post("/api/recordings", json={"path": "b.hea", "upload": id}).json()["error"]
    assert "b.dat" in error
    assert str(folder.parent) not in error
    opened(client, "a.scp")


@pytest.mark.parametrize("span", [(0, 60_000), (1234, 1700), (777, 9000), (30_001, 70_000)])
def test_a_window_has_the_samples_or_their_extremes(client, folder, span):
    counts = noise(2, 60_000)
    counts[1, 8000:40_000] = -32768
    ecgc.write(counts_record(counts, leads=["V1", "V5"], missing=-32768), folder / "long.hea")
    truth = np.where(counts == -32768, np.nan, 2.5 * counts)[::-1]
    values, layout = window(client, opened(client, "long.hea"), [1, 0], *span, 400)
    start, step = layout["start"], layout["step"]
    assert start <= span[0]
    assert values.shape[1] <= 2 * 402
    if step == 1:
        np.testing.assert_array_equal(values, truth[:, slice(*span)])
        return
    parts = [truth[:, at : at + step] for at in range(start, min(span[1], 60_000), step)]
    for side, extreme in enumerate((np.fmin, np.fmax)):
        np.testing.assert_array_equal(values[:, side::2].T, [extreme.reduce(part, 1) for part in parts])


def test_filters_and_recalibration_change_what_is_shown(client, folder):
    hum = np.rint(400 * np.sin(2 * np.pi * 50 * np.arange(15_000) / 500)).astype(np.int16)
    ecgc.write(counts_record(hum), folder / "hum.hea")
    recording, place = opened(client, "hum.hea"), ([0], 7000, 7500, 500)
    plain, _ = window(client, recording, *place)
    assert np.abs(window(client, recording, *place, notch_hz=50)[0]).max() < 0.01 * plain.max()
    doubled = client.post(f"{recording}/recalibrated", json={"factor": 2}).json()["id"]
    np.testing.assert_array_equal(window(client, f"/api/recordings/{doubled}", *place)[0], 2 * plain)
    assert "error" in client.post(f"{recording}/recalibrated", json={"factor": 0}).json()


@pytest.mark.parametrize("to", [*registry.names(), "pdf", "svg", "png"])
def test_any_format_downloads_without_the_name(client, simulated, to):
    made, data = exported(client, opened(client, "a.scp"), to=to, anonymize=True)
    assert made["name"].startswith("ecg.")
    assert len(data) == made["size"] > 0
    assert simulated.patient.last_name.encode() not in data


def test_a_download_of_several_files_is_one_zip(client, simulated, tmp_path):
    notes = [{"sample": 700, "text": "look here"}]
    _, data = exported(client, opened(client, "a.scp"), to="wfdb", start_s=1, duration_s=2, notes=notes)
    zipfile.ZipFile(io.BytesIO(data)).extractall(tmp_path / "unpacked")
    copy = ecgc.read(tmp_path / "unpacked/a.hea")
    np.testing.assert_array_equal(copy.rhythm.microvolts(), simulated.window(1, 2).rhythm.microvolts())
    assert [mark.sample for mark in copy.annotations if mark.text == "look here"] == [200]


def test_results_are_those_of_the_library(client, folder):
    recording, record = opened(client, "a.scp"), ecgc.read(folder / "a.scp")
    table = exported(client, recording, to="measurements")[1].decode().splitlines()
    assert f"qt_ms,{ecgc.measure(record).qt_ms:g},{record.measurements.qt_ms:g}" in table
    beats = ecgc.detect_beats(record).samples.tolist()
    assert client.get(f"{recording}/findings").json()["num_beats"] == len(beats)
    assert client.get(f"{recording}/marks?start=0&stop=2000&columns=500").json()["beats"] == beats
    assert len(exported(client, recording, to="beats")[1].splitlines()) == 1 + len(beats)
    assert len(client.get(f"{recording}/tachogram?columns=300").json()["ms"]) == len(beats) - 1
