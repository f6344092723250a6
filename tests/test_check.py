"""`ecgc check` lists every departure."""

import json
import re
from pathlib import Path

import ecgc
from ecgc_formats import scp
from support import ROOT, counts_record, noise


def findings(run, line):
    (result,) = json.loads(run(f"check {line} --json", 1).stdout)
    assert all(found["offset"] is not None or found["line"] for found in result["findings"])
    return [(found["severity"], found["path"], found["line"]) for found in result["findings"]]


def patched(path, run, **fields):
    data = bytearray(Path(path).read_bytes())
    for field in json.loads(run(f"dump {path} --json").stdout)["fields"]:
        if (name := field["path"].replace(".", "_")) in fields:
            data[field["offset"] : field["offset"] + len(fields[name])] = fields[name]
    Path(path).write_bytes(data)


def test_errors_and_warnings_in_a_binary_file(run):
    patched(
        "a.scp",
        run,
        sections_header_body_date_month=b"\x0d",
        sections_median_body_difference_order=b"\3",
        sections_rhythm_body_difference_order=b"\7",
    )
    assert [finding[:2] for finding in findings(run, "a.scp")] == [
        ("warning", "crc"),
        ("warning", "sections.header.crc"),
        ("warning", "sections.header.body.date"),
        ("warning", "sections.median.body.difference_order"),
        ("warning", "sections.rhythm.crc"),
        ("error", "sections.rhythm.body.difference_order"),
    ]


def test_a_cut_file_has_one_error_and_no_echoes(run):
    Path("a.scp").write_bytes(Path("a.scp").read_bytes()[:9000])
    found = findings(run, "a.scp")
    assert [path for severity, path, _ in found if severity == "error"] == ["sections.rhythm.len_section"]
    assert ("warning", "len_record", None) in found


def test_each_field_that_cannot_be_decoded(run):
    tree = scp.parse(Path("a.scp").read_bytes())
    tree.sections.huffman.body.tables = [
        scp.HuffmanTable(
            codes=[scp.HuffmanCode(prefix_bits=99, total_bits=99, yields_value=1, base=0, reversed_prefix=0)]
        )
    ]
    Path("a.scp").write_bytes(scp.build(tree))
    assert findings(run, "a.scp") == [
        ("error", f"sections.{name}.body.leads", None) for name in ("median", "rhythm")
    ]


def test_each_bad_block(run):
    spec = ROOT / "tests/compiler/specs/pages.yaml"
    ecgc.register(spec)
    ecgc.write(counts_record(noise(3, 100)), "a.pgs")
    data = bytearray(Path("a.pgs").read_bytes())
    for page in (1, 4):
        data[30 + 100 * page] ^= 1
    Path("a.pgs").write_bytes(data.replace(b"END", b"EnD"))
    assert findings(run, "a.pgs") == [
        ("warning", "pages[1].crc", None),
        ("warning", "pages[4].crc", None),
        ("error", "footer", None),
    ]


def test_each_bad_element(run):
    run("convert a.scp a.xml --to muse")
    text = re.sub("<WaveFormData>", "<WaveFormData>*", Path("a.xml").read_text(), count=3)
    Path("a.xml").write_text(re.sub("<AcquisitionDate>", "<AcquisitionDate>x", text))
    assert [severity for severity, *_ in findings(run, "a.xml")] == ["warning", "error", "error", "error"]


def test_each_bad_cell(run):
    rows = [f"{n / 500},{n},{-n}" for n in range(50)]
    rows[9], rows[20], rows[30] = "0.018,x,y", "0.04,1,2,3", "0.06,1,#DIV/0!"
    Path("a.csv").write_text("\n".join(["time (s),I (uV),II (uV)", *rows]))
    assert [line for *_, line in findings(run, "a.csv")] == [11, 11, 22, 32]


def test_the_checksums_of_a_long_recording(run, all_is_long):
    run("convert a.scp a.hea")
    Path("a.dat").write_bytes(b"\x55" + Path("a.dat").read_bytes()[1:])
    assert not ecgc.read("a.hea").warnings
    assert "have the checksum" in run("check a.hea", 1).stdout
