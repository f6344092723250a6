"""The conformance run passes for every format, and fails where a fault is planted."""

import itertools
import json
import math
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
from hypothesis import assume

import ecgc
import ecgc_formats
from ecgc.conformance import properties
from ecgc.conformance.run import damage, file_sets
from ecgc.wire import Log
from ecgc.wire.codecs import differences, sample_blocks
from support import CORPUS, ROOT, corpus_file

SPECS = ROOT / "tests/compiler/specs"
OPAQUE = ("csv", "raw", "wfdb-annotations")
FOLDERS = {"apple-watch": "consumer-csv", "csv": "ecgdt", "wfdb-annotations": "wfdb"}


@pytest.fixture(autouse=True)
def _brief_shrinking(monkeypatch):
    monkeypatch.setattr(damage, "SHRINK_SECONDS", 2)


def checks(result):
    (report,) = json.loads(result.stdout)["formats"]
    return {(check["subject"], check["check"]): check for check in report["checks"]}


def failed(result):
    return {key: check for key, check in checks(result).items() if check["status"] == "failed"}


@pytest.mark.parametrize(
    "name", [*ecgc_formats.EXTENSIONS, *sorted(SPECS.glob("*.yaml"))], ids=lambda n: Path(n).stem
)
def test_generated_files_pass(run, name):
    trees, records, truncation, mutation = checks(run(f"conformance {name} --json")).values()
    assert [check["status"] for check in (records, truncation, mutation)] == ["passed"] * 3
    assert sorted(path.name for path in Path().iterdir()) == ["a.scp"]
    if name in OPAQUE:
        assert (trees["status"], trees["detail"].partition(":")[0]) == ("skipped", "not applicable")
    else:
        assert (trees["status"], trees["detail"].partition(";")[0]) == ("passed", "100 examples")
    # Hypothesis's own health check objects only when five examples in six are rejected.
    assert all(
        int(count) <= 20 for count in re.findall(r"(\d+) more were", trees["detail"] + records["detail"])
    )
    for choice, ran, refused in re.findall(r"(\S+=\S+) in (\d+)(?:, refused in (\d+))?", records["detail"]):
        assert int(ran) > 4 * int(refused or 0), choice
    spec = name if isinstance(name, Path) else ROOT / "specs" / f"{name}.yaml"
    is_document = "\ndocument:" in spec.read_text(encoding="utf-8")
    assert ("100 through the unrolled reader" in trees["detail"]) == is_document


def test_the_report_counts_the_choices_that_ran_and_lists_one_that_never_did_as_skipped(run):
    options = """options:
  free: {doc: Any record will do., choices: [false, true]}
  picky:
    doc: No drawn record will do.
    choices: [false, true]
    requires: {when: present(patient.id), message: an id}
seq:
  - {id: flags, type: u1, write: (1 if options.free else 0) + (2 if options.picky else 0)}
  - {id: magic"""
    spec = (SPECS / "sized.yaml").read_text().replace("seq:\n  - {id: magic", options)
    Path("device.yaml").write_text(spec)
    found = checks(run("conformance device.yaml --examples 30 --json --strict"))
    assert [check for (_, check), result in found.items() if result["status"] != "passed"] == ["picky=True"]
    records = found["generated", "record round trip"]
    assert re.fullmatch(
        r"30 examples; free=True in [1-9]\d*; picky=True in 0, refused in \d+", records["detail"]
    )


def test_a_strategy_that_has_decayed_is_a_warning(run, monkeypatch):
    check_tree, calls = properties.check_tree, itertools.count(1)
    monkeypatch.setattr(
        properties, "check_tree", lambda *given: assume(next(calls) > 55) and check_tree(*given)
    )
    trees = checks(run("conformance omron --examples 20 --json"))["generated", "tree round trip"]
    assert trees["status"] == "warning"
    assert re.match(r"20 examples; \d more were rejected; most of what was drawn", trees["detail"])


@pytest.mark.parametrize("name", [name for name in ecgc_formats.EXTENSIONS if name not in ("raw", "mortara")])
def test_the_corpus_passes(run, name):
    folder = corpus_file(FOLDERS.get(name, name))
    found = checks(run(f"conformance {name} {folder} --examples 0 --json"))
    compared = {subject for subject, check in found if check == "expected values"}
    skipped = {subject for (subject, _), check in found.items() if check["status"] == "skipped"}
    assert {
        path.name.removesuffix(".expected.json") for path in folder.glob("*.expected.json")
    } <= compared | skipped
    assert any(check == "record round trip" for _, check in found)


def test_coverage_names_what_the_samples_never_reach(run):
    corpus_file("scp")
    (report,) = json.loads(run(f"conformance scp {CORPUS}/scp/PFE105_high.scp --examples 0 --json").stdout)[
        "formats"
    ]
    fields, branches, quirks = (
        report["coverage"][kind]["unreached"] for kind in ("fields", "branches", "quirks")
    )
    assert ("header.history" in fields, "header.last_name" in fields) == (True, False)
    assert "sections.rhythm.body.leads to rhythm.rows by int16_rows" in branches
    assert "sections.rhythm.body.leads to rhythm.rows by scp_decimation" not in branches
    assert "qrs_zones.protected_areas absent" in branches
    assert "pc80b" in quirks
    assert (
        "pc80b\n"
        not in run(f"conformance scp {CORPUS}/scp --examples 0 -v").stdout.partition("quirks, but")[2]
    )


@pytest.fixture
def device(run, simulated):
    """A sound spec, a sample, and what is expected of it. Returns a way to run a changed spec on them."""
    Path("samples").mkdir()
    run(f"convert a.scp samples/one.chk --spec {SPECS}/chunks.yaml")
    facts = {
        "sampling_rate": 500,
        "first_uv": {"II": simulated.rhythm.microvolts()[1, :5].tolist()},
        "sum_uv": {"V2": simulated.rhythm.microvolts()[7].sum()},
        "record": {"patient.last_name": "Simulated"},
    }
    Path("samples/one.chk.expected.json").write_text(json.dumps(facts), encoding="utf-16")

    def conform(old="", new="", status=1, more="--examples 0 --json"):
        text = (SPECS / "chunks.yaml").read_text()
        assert old in text
        Path("device.yaml").write_text(text.replace(old, new))
        return run(f"conformance device.yaml samples {more}", status)

    return conform


def test_a_sound_spec_passes_in_every_form(device):
    Path("samples/README").write_text("Two notes")
    Path("samples/photo <1>.jpg").write_bytes(b"\xff\xd8\xff")
    table = device(status=0, more="--examples 10").stdout
    assert "10 passed, 0 warning, 1 skipped, 0 failed" in table
    assert "    chunk_list.notes\n" in table
    suites = ElementTree.fromstring(device(status=0, more="--examples 0 --junit").stdout_bytes)
    assert [suites.get(key) for key in ("tests", "failures", "skipped")] == ["7", "0", "1"]
    assert suites.find("*/testcase[skipped]").get("name") == "photo <1>.jpg: parse"


@pytest.mark.parametrize(
    ("old", "new", "check", "detail"),
    [
        ("unit: nV", "unit: uV", "expected values", "first_uv.II"),
        ("type: s2,", "type: s2le,", "expected values", "sum_uv.V2"),
        ("patient.last_name", "patient.first_name", "expected values", "patient.last_name"),
        ("crc32c", "crc32", "agreement", "every sample draws a warning"),
        ("size: 8", "size: 9", "parse", "needs"),
        (
            "seq:\n  - {id: magic",
            "detect: [{when: u1(0) == 1}]\nseq:\n  - {id: magic",
            "parse",
            "detected as nothing",
        ),
    ],
)
def test_a_fault_in_a_spec_is_caught_by_a_sample(device, old, new, check, detail):
    assert any(
        key[1] == check and detail in found["detail"] for key, found in failed(device(old, new)).items()
    )
    assert ElementTree.fromstring(device(old, new, more="--examples 0 --junit").stdout_bytes).findall(
        "*/*/failure"
    )


def test_a_spec_that_reads_otherwise_than_it_writes_is_caught_and_shrunk(device):
    fault = "bind: {to: rhythm.gains_uv, read: gain + 1 if gain > 4000 else gain}"
    found = failed(device("bind: rhythm.gains_uv", fault, more="--json"))["generated", "record round trip"]
    record = ecgc.read(found["saved"], "chunks")
    assert record.rhythm.digital.shape[0] == 1
    assert record.rhythm.num_samples < 5
    assert "The example" in Path(found["saved"]).with_name("failure.log").read_text()


def test_a_codec_that_gives_wrong_values_is_caught(run, monkeypatch):
    decode = differences.decode
    monkeypatch.setattr(
        differences, "decode", lambda rows, order: [row | 1 for row in decode(rows, order=order)]
    )
    found = failed(run("conformance scp --examples 20 --json --failures kept", 1))[
        "generated", "record round trip"
    ]
    assert "rhythm.samples" in found["detail"]
    assert Path(found["saved"]).parts[0] == "kept"


def test_a_codec_that_writes_wrong_values_is_caught_by_a_sample(device, monkeypatch):
    encode = sample_blocks.encode
    monkeypatch.setattr(sample_blocks, "encode", lambda counts, **given: encode(counts[::-1], **given))
    monkeypatch.setattr("ecgc_compiler.semantics.codecs.signature", _like(sample_blocks.encode, encode))
    assert "rhythm.samples" in failed(device())["one.chk", "record round trip"]["detail"]


def _like(stand_in, original):
    from ecgc_compiler.semantics.codecs import signature

    return lambda function: signature(original if function is stand_in else function)


def failure_on_damage(run, monkeypatch, fault):
    """Plant a fault where a reader warns, which many mutations reach and no sound file does."""
    monkeypatch.setattr(Log, "warn", lambda *_: fault())
    return failed(run(f"conformance {SPECS}/pages.yaml --examples 30 --json", 1))["generated", "mutation"]


def test_a_reader_that_crashes_on_damage_is_caught_and_the_file_is_shrunk(run, monkeypatch):
    monkeypatch.setattr(damage, "SHRINK_SECONDS", math.inf)
    # These bytes draw a warning, and only shrinking can take them away again.
    junk = b"\xff" * 5000
    monkeypatch.setattr(damage, "mutated", lambda one, _: one.replace(one.main, one.files[one.main] + junk))
    found = failure_on_damage(run, monkeypatch, lambda: [][0])
    assert "IndexError" in found["detail"]
    assert Path(found["saved"]).stat().st_size < 1000


def test_a_reader_that_hangs_on_damage_is_caught(run, monkeypatch):
    monkeypatch.setattr(damage, "SHRINK_SECONDS", 0)
    monkeypatch.setattr(file_sets, "_HANG_AFTER_S", 1)
    found = failure_on_damage(run, monkeypatch, lambda: any(zero for zero in itertools.repeat(0)))
    assert "did not end" in found["detail"]


def test_a_run_that_checks_nothing_does_not_pass(run, device):
    Path("empty").mkdir()
    assert "no file in empty" in run("conformance scp empty", 1).stderr
    run("conformance scp --examples 0", 2)
    run("conformance scq", 2)
    Path("samples/one.chk.expected.json").write_text('{"colour": "red"}')
    assert "not compared: colour" in failed(device())["one.chk", "expected values"]["detail"]
    refusal = "detect: [{when: u1(1) == 67, refuse: no}]\nseq:\n  - {id: magic"
    assert ("samples", "parse") in failed(device("seq:\n  - {id: magic", refusal))


def test_warnings_fail_only_a_strict_run(run):
    Path("samples").mkdir()
    Path("samples/bad.scp").write_bytes(b"\0\0" + Path("a.scp").read_bytes()[2:])
    assert "1 warning" in run("conformance samples --examples 0").stdout
    assert "CRC" in run("conformance samples --examples 0 --strict", 1).stdout
