"""Formats and codecs from outside the repository."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import ecgc
import ecgc_compiler
from ecgc.io import registry
from support import ROOT

SPECS = ROOT / "tests/compiler/specs"
REVERSED = '''
"""A codec of another package."""
def decode(text: str) -> str:
    return text[::-1]
def encode(text: str) -> str:
    return text[::-1]
'''


def spec(name, old="", new=""):
    Path(f"{name}.yaml").write_text((SPECS / f"{name}.yaml").read_text().replace(old, new))
    return f"{name}.yaml"


@pytest.mark.parametrize(("name", "file"), [("chunks", "b.chk"), ("strips", "b.xml"), ("packets", "b.pkt")])
def test_a_spec_converts_to_and_from_dicom(run, simulated, name, file):
    path = spec(name, "max: 8", "max: 12")
    run("convert a.scp a.dcm")
    run(f"convert a.dcm {file} --spec {path}")
    run(f"--spec {path} convert {file} b.dcm")
    assert json.loads(run(f"info {file} --json --spec {path}").stdout)["format"] == name
    assert (ecgc.read("b.dcm").rhythm.microvolts() == simulated.rhythm.microvolts()).all()


def test_every_command_takes_a_spec(run):
    for command in run("--help").stdout.partition("Commands:\n")[2].splitlines():
        assert "--spec" in run(f"{command.split()[0]} --help").stdout
    assert "Chunked recorder" in run(f"formats --spec {spec('chunks')}").stdout
    run("convert a.scp b --to chunks --spec chunks.yaml")
    assert "did you mean 'u4'" in run(f"info b --spec {spec('chunks', 'type: u4,', 'type: u44,')}", 1).stderr
    assert "cannot read the spec" in run("--spec none.yaml formats", 1).stderr


def test_one_call_adds_a_format(run, simulated):
    module = ecgc.register(spec("chunks"))
    ecgc.write(simulated, "b.chk")
    assert (ecgc.detect("b.chk"), ecgc.detect("a.scp")) == ("chunks", "scp")
    assert [len(block.samples) for block in module.parse(Path("b.chk").read_bytes()).chunks.blocks] == [
        1000
    ] * 2
    with pytest.raises(ecgc.EcgError, match="path of a spec or a module"):
        ecgc.register(json)


def test_a_spec_may_replace_a_shipped_format_or_have_the_name_of_a_module(run, simulated):
    ecgc.register(spec("chunks", "id: chunks, title", "id: json, title"))
    assert sys.modules["json"] is json
    ecgc.register(spec("chunks", "id: chunks, title", "id: scp, title"))
    ecgc.write(simulated, "b", "scp")
    assert Path("b").read_bytes().startswith(b"\x89CHK")
    assert registry.names().count("scp") == 1


def test_a_compiled_module_needs_no_compiler(run):
    run(f"compile {spec('chunks')} --out compiled")
    script = (
        "import sys, ecgc, chunks; ecgc.register(chunks); ecgc.write(ecgc.read('../a.scp'), 'b.chk');"
        "print(ecgc.detect('b.chk'), 'ecgc_compiler' in sys.modules, 'jinja2' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd="compiled", capture_output=True, text=True)
    assert done.stdout == "chunks False False\n", done.stderr


def test_a_package_ships_a_format_and_a_codec(run, install, simulated):
    site = install(
        {"vendor/__init__.py": "", "vendor/backwards.py": REVERSED},
        codecs={"backwards": "vendor.backwards"},
        formats={"chunks": "vendor.chunks"},
    )
    path = spec("chunks", "type: str, bind: patient", "type: str, via: [backwards], bind: patient")
    run(f"compile {path} --out {site / 'vendor'}")
    run("convert a.scp b.chk")
    assert b"detalumiS" in Path("b.chk").read_bytes()
    assert ecgc.read("b.chk").patient.last_name == "Simulated"
    assert "4 passed" in run("conformance chunks --examples 5").stdout


def test_a_package_cannot_take_over_or_break_the_shipped_formats(run, install):
    compiled = ecgc_compiler.compile_specs([Path(spec("chunks", "[.chk]", "[.dcm]"))])
    install(
        compiled | {"faulty.py": "1 / 0"}, formats={"scp": "faulty", "faulty": "faulty", "chunks": "chunks"}
    )
    run("convert a.scp b.dcm")
    run("convert a.scp b.csv")
    assert ecgc.detect("b.dcm") == "dicom"
    with pytest.warns(UserWarning, match="faulty of the package vendor cannot be imported"):
        assert ecgc.detect("b.csv") == "csv"
    with pytest.raises(ecgc.EcgError, match="ZeroDivisionError"):
        ecgc.read("a.scp", "faulty")


def test_a_shipped_format_is_compiled_by_its_name(run):
    assert "checksums" in run("compile scp --target kaitai").stderr
    run("compile omron --target construct")
    shutil.copy(ROOT / "specs/edf.yaml", "mine.yaml")
    run("compile --spec mine.yaml --target docs")
    assert {"scp.ksy", "omron_construct.py", "edf.md"} <= {path.name for path in Path().iterdir()}
    assert "cannot express a document" in run("compile muse --target kaitai", 1).stderr
    run("compile --target kaitai", 2)
