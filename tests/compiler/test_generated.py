import importlib
import os
import subprocess
import sys

import pytest
from hypothesis import Phase, given, settings

import ecgc_compiler
import ecgc_formats
from ecgc.conformance import draws, properties
from ecgc.wire import Writer
from ecgc.wire.codecs import calendar_date, differences
from ecgc_formats import ishne, ishne_properties, scp, scp_properties
from support import ROOT

UNSHRUNK = settings(properties.SETTINGS, phases=[Phase.generate], report_multiple_bugs=False)


def test_generated_code_is_up_to_date():
    folder = ROOT / "generated" / "ecgc_formats"
    committed = {path.name: path.read_text(encoding="utf-8") for path in folder.iterdir() if path.is_file()}
    assert ecgc_compiler.compile_builtin() == committed, "run `ecgc compile`"


@pytest.mark.parametrize("seed", ["1", "2"])
def test_compiling_gives_the_same_bytes_in_any_process(seed, tmp_path):
    environment = {**os.environ, "PYTHONHASHSEED": seed}
    done = subprocess.run([sys.executable, "-m", "ecgc", "compile", "--check"], env=environment, cwd=tmp_path)
    assert done.returncode == 0


@pytest.mark.parametrize("name", ecgc_formats.EXTENSIONS)
@pytest.mark.parametrize(
    "test", ["test_a_built_tree_parses_to_itself", "test_a_written_record_reads_back_whole"]
)
def test_the_generated_properties_hold(name, test):
    getattr(importlib.import_module(f"ecgc_formats.{name.replace('-', '_')}_properties"), test)()


def test_the_tree_property_catches_a_faulty_builder(monkeypatch):
    monkeypatch.setattr(Writer, "checksum", lambda *arguments: 1)
    with pytest.raises(AssertionError, match="draws warnings"):
        UNSHRUNK(given(ishne_properties.trees())(lambda tree: properties.check_tree(ishne.FORMAT, tree)))()


@pytest.mark.parametrize(
    ("codec", "fault", "lost"),
    [
        (differences, lambda rows, order: list(rows), "samples"),
        (calendar_date, lambda year, month, day, warn: None, "date"),
    ],
)
def test_the_record_property_catches_a_faulty_codec(monkeypatch, codec, fault, lost):
    monkeypatch.setattr(codec, "decode", fault)
    check = given(scp_properties.records(), draws.options(scp.FORMAT))(
        lambda record, options: properties.check_record(scp.FORMAT, record, options)
    )
    with pytest.raises(AssertionError, match=f"the file lost.*{lost}"):
        UNSHRUNK(check)()
