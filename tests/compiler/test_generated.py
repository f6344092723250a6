import os
import subprocess
import sys

import pytest
from hypothesis import Phase, given, reject, settings
from hypothesis.errors import FailedHealthCheck

import ecgc
import ecgc_compiler
from ecgc.conformance import properties
from ecgc.wire import Writer
from ecgc.wire.codecs import differences, scp_beat_subtraction, time_fields
from ecgc_formats import ishne, ishne_properties, omron_properties, scp, scp_properties
from support import ROOT


def run_unshrunk(examples, check):
    @settings(properties.HEALTH_CHECKED, phases=[Phase.generate], report_multiple_bugs=False)
    @given(examples)
    def holds(example):
        check(example)

    holds()


def test_generated_code_is_up_to_date():
    folder = ROOT / "generated" / "ecgc_formats"
    committed = {path.name: path.read_text(encoding="utf-8") for path in folder.iterdir() if path.is_file()}
    assert ecgc_compiler.compile_builtin() == committed, "run `ecgc compile`"


@pytest.mark.parametrize("seed", ["1", "2"])
def test_compiling_gives_the_same_bytes_in_any_process(seed, tmp_path):
    environment = {**os.environ, "PYTHONHASHSEED": seed}
    done = subprocess.run([sys.executable, "-m", "ecgc", "compile", "--check"], env=environment, cwd=tmp_path)
    assert done.returncode == 0


def test_the_reference_pages_are_up_to_date():
    folder = ROOT / "docs/reference"
    committed = {p.relative_to(folder).as_posix(): p.read_text("utf-8") for p in folder.rglob("*.md")}
    assert ecgc_compiler.compile_reference() == committed, "run `make generate`"


def test_a_reference_page_keeps_the_text_of_its_spec_as_text(tmp_path):
    spec = (ROOT / "tests/compiler/specs/pages.yaml").read_text()
    spec = spec.replace("id: mark,", 'id: mark, doc: "<b>a | *b* [c](d)",')
    (tmp_path / "pages.yaml").write_text(spec)
    page = ecgc_compiler.compile_specs([tmp_path / "pages.yaml"], "docs")["pages.md"]
    assert r"| 0 | `mark` | bytes | 2 |  | \<b\>a \| \*b\* \[c\](d) Always `b'PG'`. |" in page
    assert "The crc16_modbus of `mark` to `samples`." in page


def test_pytest_runs_the_properties_of_a_users_spec(tmp_path):
    for name, source in ecgc_compiler.compile_specs([ROOT / "tests/compiler/specs/pages.yaml"]).items():
        (tmp_path / name).write_text(source, encoding="utf-8")
    command = [sys.executable, "-m", "pytest", "-q", "pages_properties.py"]
    assert "2 passed" in subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout


def test_a_generated_property_fails_when_its_examples_are_rejected(monkeypatch):
    monkeypatch.setattr(properties, "check_tree", lambda *arguments: reject())
    with pytest.raises(FailedHealthCheck, match="filter"):
        omron_properties.test_a_built_tree_parses_to_itself()


def test_the_record_property_leaves_out_only_the_option_that_is_refused(simulated):
    options = {"subtract_median": True, "huffman": "none"}
    record = ecgc.read(scp.build(scp.from_record(simulated)))
    assert properties.check_record(scp.FORMAT, record, options) == options
    assert properties.check_record(scp.FORMAT, record.replace(median=None), options) == {"huffman": "none"}


def test_the_tree_property_catches_a_faulty_builder(monkeypatch):
    monkeypatch.setattr(Writer, "checksum", lambda *arguments: 1)
    with pytest.raises(AssertionError, match="draws warnings"):
        run_unshrunk(ishne_properties.trees(), lambda tree: properties.check_tree(ishne.FORMAT, tree))


@pytest.mark.parametrize(
    ("codec", "fault", "lost"),
    [
        (differences, lambda rows, order: list(rows), "samples"),
        (time_fields, lambda *fields, warn: None, "date"),
        # Only a record that was written with the option subtract_median shows this.
        (scp_beat_subtraction, lambda rows, gain_uv, **_: (rows, gain_uv), "samples"),
    ],
)
def test_the_record_property_catches_a_faulty_codec(monkeypatch, codec, fault, lost):
    monkeypatch.setattr(codec, "decode", fault)
    with pytest.raises(AssertionError, match=f"the file lost.*{lost}"):
        run_unshrunk(scp_properties.records_with_options(), lambda e: properties.check_record(scp.FORMAT, *e))
