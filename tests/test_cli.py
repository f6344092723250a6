"""These tests check the command line."""

import json
import re
import shutil
from pathlib import Path

import pytest

import ecgc


def test_formats(run):
    assert "huffman=default|custom|none" in run("formats").stdout
    listed = {format["name"]: format for format in json.loads(run("formats --json").stdout)}
    assert [option["name"] for option in listed["raw"]["read_options"] if option["required"]] == [
        "rate_hz",
        "unit",
    ]


def test_read_options(run):
    Path("t.csv").write_text("a;b\n1;2\n3;4\n")
    assert re.search("--rate.*--unit", run("convert t.csv t.edf", 1).stderr)
    run("convert t.csv t.hea --rate 250 --unit mV -i leads=V1,V2 -o signal-format=212")
    assert "V1 V2, 2 samples at 250 Hz" in run("info t.hea").stdout
    assert "file = <file t.dat>" in run("dump t.hea").stdout
    assert "ok (csv)" in run("check t.csv --rate 250 --unit mV").stdout
    assert "NAME=VALUE" in run("info t.csv -i offset=3", 2).stderr
    assert "no option 'rate_hz'" in run("info a.scp --rate 250", 1).stderr


def test_info(run):
    assert "2000 samples at 500 Hz (4 s), 2.5 uV per count" in run("info a.scp").stdout
    facts = json.loads(run("info - --json", input=Path("a.scp").read_bytes()).stdout)
    assert (facts["rhythm"]["leads"][3], facts["patient"]["birth_date"], facts["measurements"]["qt_ms"]) == (
        "aVR",
        "1970-01-01",
        394,
    )


@pytest.mark.parametrize("command", ["info", "dump"])
def test_a_files_text_cannot_steer_the_terminal(run, simulated, command):
    ecgc.write(simulated.replace(patient=ecgc.Patient(id="\x1b[2J"), statements=["\x1b]0;x\x07"]), "a.scp")
    output = run(f"{command} a.scp", color=True).stdout
    assert "\x1b" not in output
    assert "\\x1b[2J" in output


def test_dump_gives_true_offsets(run):
    fields = {field["path"]: field for field in json.loads(run("dump a.scp --json").stdout)["fields"]}
    name = fields["sections.header.body.last_name"]
    assert Path("a.scp").read_bytes()[name["offset"] :][: name["size"]] == b"Simulated\0"
    assert name["bytes"] == b"Simulated\0".hex()
    line = f"{name['offset']} 10 53 69 6d 75 6c 61 74 65 .. last_name = 'Simulated'"
    assert line in " ".join(run("dump a.scp").stdout.split())


@pytest.mark.parametrize(
    ("format", "field"),
    [("scp", "last_name"), ("dicom", "Simulated"), ("muse", "Simulated"), ("aecg", "Simulated")],
)
def test_dump_shows_how_far_a_damaged_file_reads(run, format, field):
    run(f"convert a.scp whole --to {format}")
    Path("cut").write_bytes(Path("whole").read_bytes()[:9000])
    result = run("dump cut", 1)
    assert field in result.stdout
    assert f"error: {format}: " in result.stderr
    assert ("(reading stops here)" in result.stdout) == (format in ("scp", "dicom"))
    assert json.loads(run("dump cut --json", 1).stdout)["error"] in result.stderr


def test_dump_takes_a_spec_that_has_only_a_layout(run):
    Path("draft.yaml").write_text(
        "language: 1\nmeta: {id: draft}\nseq: [{id: one, type: u2be}, {id: two, type: u4le}]"
    )
    Path("sample").write_bytes(b"\1\2\3\4")
    result = run("dump sample --spec draft.yaml", 1)
    assert "0 2 01 02 one = 258 2 03 04 (reading stops here)" in " ".join(result.stdout.split())
    assert "two at byte 2 (0x2): needs 4 bytes, 2 remain" in result.stderr
    assert "can be read but not written" in run("info sample --spec draft.yaml", 1).stderr


def test_check(run):
    Path("bad.scp").write_bytes(b"\0\0" + Path("a.scp").read_bytes()[2:])
    assert run("check a.scp").stdout == "a.scp: ok (scp)\n"
    results = json.loads(run("check a.scp bad.scp none --json", 1).stdout)
    assert [[finding["severity"] for finding in result["findings"]] for result in results] == [
        [],
        ["warning"],
        ["error"],
    ]


def test_convert_reports_losses_apart_from_results(run, simulated):
    result = run("convert a.scp b.ecg --start 1s --duration 500ms")
    assert (result.stdout, "loss: median: dropped" in result.stderr) == ("", True)
    assert (ecgc.read("b.ecg").rhythm.digital == simulated.rhythm.digital[:, 500:750]).all()
    assert "median" in [
        loss["path"] for loss in json.loads(run("convert a.scp c.ecg --json").stdout)["losses"]
    ]
    assert run("convert a.scp - --to csv").stdout.startswith("time (s),I (uV),")


def test_convert_replaces_only_with_force(run):
    Path("b.scp").write_bytes(b"precious")
    assert "--force" in run("convert a.scp b.scp", 1).stderr
    assert Path("b.scp").read_bytes() == b"precious"
    run("convert a.scp b.scp --force -o huffman=none -o differences=0 -o subtract_median")
    assert Path("b.scp").stat().st_size > 2 * 12 * 2000


@pytest.mark.parametrize(
    ("line", "status", "complaint"),
    [
        ("convert a.scp b.ecg --strict", 1, "refuses these losses"),
        ("convert none.scp b.ecg", 1, "cannot read none.scp"),
        ("convert a.scp b.ecg --start 1h30m", 1, "starts at 5400 s"),
        ("convert a.scp b.txt", 2, "--to"),
        ("convert a.scp b.ecg --to wav", 2, "unknown format"),
        ("convert a.scp b.scp -o huffman=best", 2, "takes default, custom, none"),
        ("convert a.scp b.ecg -o huffman=none", 2, "no option"),
        ("convert a.scp b.ecg --start soon", 2, "not a time"),
        ("compile none.yaml", 1, "cannot read the spec"),
        ("compile a.scp", 1, "a.scp:1:"),
    ],
)
def test_failures(run, line, status, complaint):
    assert complaint in run(line, status).stderr
    assert [path.name for path in Path().iterdir()] == ["a.scp"]


def test_compile_and_check_for_staleness(run):
    spec = Path(shutil.copy(Path(__file__).parent / "compiler/specs/parts.yaml", "."))
    run("compile parts.yaml --out out --check", 1)
    assert not Path("out").exists()
    run("compile parts.yaml --out out")
    run("compile parts.yaml --out out --check")
    spec.write_text(spec.read_text().replace("250", "500"))
    assert "stale: out/parts.py" in run("compile parts.yaml --out out --check", 1).stderr
    run("compile parts.yaml --out out")
    Path("out/parts.py").write_text("mine = 1\n")
    assert "--force" in run("compile parts.yaml --out out", 1).stderr


def test_demo(run):
    assert "0 uV" in run("demo --out kept").stdout
    assert ecgc.read("kept/demo.ecg").rhythm.leads[-1] == "V6"


def test_info_adds_a_preview_on_request(run, simulated):
    rhythm = json.loads(run("info a.scp --json --preview").stdout)["rhythm"]
    assert rhythm["preview"] == ecgc.preview(simulated.rhythm).round(2).tolist()
    assert "preview" not in json.loads(run("info a.scp --json").stdout)["rhythm"]
    assert "needs --json" in run("info a.scp --preview", 2).stderr


def test_dump_gives_the_lines_of_xml(run):
    run("convert a.scp a.xml --to muse")
    fields = {field["path"]: field for field in json.loads(run("dump a.xml --json").stdout)["fields"]}
    assert "Simulated" in Path("a.xml").read_text().split("\n")[fields["patient.last_name"]["line"] - 1]
