"""`ecgc compile --standalone`."""

import ast
import importlib
import inspect
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import ecgc
from ecgc.cli import cli
from ecgc_compiler.backends.standalone import graph
from ecgc_compiler.backends.standalone.imports import imports_of
from environments import Environment, assert_reads_hospital_files, assert_writes_every_format
from support import ROOT, oracle

STRIPS = ROOT / "tests/compiler/specs/strips.yaml"


def compile_package(*arguments):
    done = CliRunner().invoke(cli, ["compile", "--standalone", *map(str, arguments)])
    assert done.exit_code == 0, done.output


def files_in(folder):
    found = (path for path in Path(folder).rglob("*") if path.is_file() and "__pycache__" not in path.parts)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in found}


@pytest.fixture(scope="module")
def bare(tmp_path_factory):
    return Environment(tmp_path_factory.mktemp("bare"), "numpy", "lxml")


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """This folder holds the package `every`, of all formats, and `app.small`, of a user's and two others."""
    folder = tmp_path_factory.mktemp("home")
    compile_package("--out", folder / "every")
    own = STRIPS.read_text("utf-8").replace("id: strips", "id: my_strips")
    (folder / "mine.yaml").write_text(own, "utf-8")
    compile_package("wfdb", folder / "mine.yaml", "omron", "--out", folder / "app/small")
    return folder


@pytest.fixture
def imported(home, monkeypatch):
    """Import from `home` into this process, which has ecgc."""
    monkeypatch.syspath_prepend(home)
    yield importlib.import_module
    for name in [name for name in sys.modules if name.partition(".")[0] in ("every", "app")]:
        del sys.modules[name]


def test_real_files_read_the_same_with_only_numpy_and_lxml(bare, home):
    assert bare.command("-c", "import ecgc").returncode == 1
    assert_reads_hospital_files(bare, "every", home)


def test_every_shipped_format_is_written_and_read_the_same(bare, home, tmp_path):
    assert_writes_every_format(bare, "every", tmp_path, home)


def test_every_module_imports_and_none_names_ecgc_in_an_import(bare, home):
    script = """
import every, importlib, pkgutil
result = len([importlib.import_module(m.name) for m in pkgutil.walk_packages(every.__path__, "every.")])
"""
    sources = {name: data.decode() for name, data in files_in(home / "every").items() if name.endswith(".py")}
    assert bare.result(script, cwd=home) == len(sources) - 1
    for name, source in sources.items():
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import) or (isinstance(node, ast.ImportFrom) and not node.level):
                assert not ast.unparse(node).split()[1].startswith("ecgc"), name
        assert ">>> import ecgc" not in source, name


def test_a_package_holds_its_licence_and_only_what_its_formats_use(home):
    small, every = files_in(home / "app/small"), files_in(home / "every")
    assert small["LICENSE"].decode() == (ROOT / "LICENSE").read_text("utf-8")
    assert "py.typed" in small
    formats = {Path(name).stem for name in small if name.startswith("formats/")}
    assert formats == {"__init__", "my_strips", "omron", "wfdb", "wfdb_annotations"}
    assert {name.partition("/")[0] for name in every if "/" in name} == {"formats", "io", "model", "wire"}
    for unused in ("wire/codecs/huffman.py", "wire/containers/dicom/elements.py"):
        assert unused in every.keys() - small.keys()
    assert "io/checking.py" not in every
    assert b"It needs lxml and numpy." in small["__init__.py"]


def test_a_nested_package_with_a_users_format_works_and_says_what_it_cannot_do(bare, home, tmp_path):
    script = """
import os
from app import small
os.chdir(given)
marks = [small.Annotation(2, "N")]
record = small.Record.from_array([[0, 5, -10, 15]], 500, ["I"], gain_uv=5, annotations=marks)
slow = small.Record.from_array([[0, 5]], 12.4, ["I"])
small.write(record, "a.xml"), small.write(record, "a.hea")
assert small.detect("a.xml") == "my_strips" and small.read("a.xml", "my_strips").rhythm == record.rhythm
assert [mark.sample for mark in small.read("a.hea").annotations] == [2]
result = [outcomes.failure(small, action) for action in (
    lambda: small.write(slow, "b.ecg", "omron"),
    lambda: small.write(record, "b.hea", anonymize=True),
    lambda: small.write(record, "b.scp", "scp"),
    lambda: small.write(record, "b.hea", signal_format="flac"),
    record.rhythm.to_pandas,
    lambda: setattr(small.limits, "document_bytes", 10) or small.read("a.xml"),
)]
"""
    wanted = [
        "the nearest rate is 12 Hz; this standalone package leaves out resampling",
        "leaves out anonymizing",
        "the formats are my-strips, omron, wfdb, wfdb-annotations",
        "needs the package soundfile",
        "needs pandas",
        "app.small.limits.document_bytes",
    ]
    for message, part in zip(bare.result(script, str(tmp_path), home), wanted, strict=True):
        assert part in message
        assert "\n" not in message
    assert list(tmp_path.glob("b.*")) == []


def test_packages_keep_apart_from_ecgc_its_plugins_and_each_other(imported, install, simulated, tmp_path):
    install({"faulty.py": "1 / 0"}, formats={"faulty": "faulty"})
    every, small = imported("every"), imported("app.small")
    ecgc.write(simulated, path := tmp_path / "a.hea")
    records = [api.read(path) for api in (ecgc, every, small)]
    assert [type(record) for record in records] == [ecgc.Record, every.Record, small.Record]
    assert len(set(map(type, records))) == 3
    assert records[0].metadata() == records[1].metadata() == records[2].metadata()
    with pytest.raises(small.EcgError, match="unknown format 'faulty'"):
        small.read(path, "faulty")
    with pytest.raises(small.EcgError, match=r"this package's Record, not that of ecgc\.model"):
        small.write(simulated, path)


def test_write_takes_what_ecgcs_write_does(imported):
    def parameters(function):
        return [(p.name, p.kind, p.default) for p in inspect.signature(function).parameters.values()]

    assert parameters(imported("every").write) == parameters(ecgc.write)


def test_numba_is_used_and_its_cache_survives_a_renaming(home, simulated, tmp_path):
    ecgc.write(simulated, tmp_path / "a.xml", "aecg")
    shutil.copytree(home / "every", tmp_path / "first")
    script = """
import gc, sys, numba
package = __import__(sys.argv[1])
print(package.read("a.xml").rhythm.digital.sum())
assert any(isinstance(k, package.wire.kernels.Kernel) and k._compiled for k in gc.get_objects())
assert not [name for name in sys.modules if name.startswith("ecgc")]
"""
    for name, next_name in (("first", "second"), ("second", "third")):
        done = subprocess.run(
            [sys.executable, "-c", script, name], cwd=tmp_path, capture_output=True, text=True
        )
        assert (done.stderr, done.stdout) == ("", f"{simulated.rhythm.digital.sum()}\n")
        (tmp_path / name).rename(tmp_path / next_name)


def test_strict_mypy_passes_and_sees_the_types(bare, home):
    oracle("mypy")
    (home / "program.py").write_text('import every\n\nrate: str = every.read("a.scp").rhythm.rate_hz\n')
    settings = [
        "--strict",
        "--config-file=",
        f"--cache-dir={os.devnull}",
        f"--python-executable={bare.python}",
    ]
    line = [sys.executable, "-I", "-m", "mypy", *settings, "program.py", "every"]
    *errors, _ = subprocess.run(line, cwd=home, capture_output=True, text=True).stdout.splitlines()
    assert [error.split(" error: ")[0] for error in errors] == ["program.py:3:"], errors


def test_compiling_again_replaces_only_what_the_compiler_wrote(run, home):
    shutil.copytree(home / "app/small", "pkg")
    copy_of_ours = Path("pkg/wire/documents/xml.py").read_bytes()
    foreign = {"notes.txt": b"mine", "formats/mine.py": b"x = 1", "wire/my_xml.py": copy_of_ours}
    foreign["formats/wfdb.py"] = b"# I have taken this one over"
    for name, content in foreign.items():
        Path("pkg", name).write_bytes(content)
    before = files_in("pkg")
    assert "omron.py" not in run("compile omron --standalone --out pkg --check", 1).stderr
    assert files_in("pkg") == before
    assert "removed" in run("compile omron --standalone --out pkg").stdout
    assert not Path("pkg/wire/documents").exists()

    Path("fresh").mkdir()
    Path("fresh/__init__.py").write_text("mine = 1")
    assert "--force" in run("compile omron --standalone --out fresh", 1).stderr
    assert files_in("fresh") == {"__init__.py": b"mine = 1"}
    run("compile omron omron --standalone --out fresh --force")
    assert files_in("pkg") == files_in("fresh") | foreign
    assert b"It needs numpy." in files_in("fresh")["__init__.py"]
    assert "up to date" in run("compile omron --standalone --out pkg --check").stdout


def test_what_cannot_be_standalone_is_refused(run, install):
    assert "--out" in run("compile scp --standalone", 2).stderr
    assert "--target" in run("compile scp --standalone --out pkg --target docs", 2).stderr
    spec = STRIPS.read_text("utf-8")
    Path("same.yaml").write_text(spec)
    Path("again.yaml").write_text(spec)
    assert "same id" in run("compile same.yaml again.yaml --standalone --out pkg", 1).stderr
    Path("lone.yaml").write_text(
        f"{spec}companions:\n  - {{extension: .n, holds: annotations, format: notes}}\n"
    )
    assert "format notes; name its spec too" in run("compile lone.yaml --standalone --out pkg", 1).stderr
    codec = (
        "def decode(text: str) -> str:\n    return text\n\ndef encode(text: str) -> str:\n    return text\n"
    )
    install({"vendor.py": codec}, codecs={"same": "vendor"})
    Path("calls.yaml").write_text(spec.replace("Patient/Name,", "Patient/Name, via: [same],"))
    assert "codec of the package vendor" in run("compile calls.yaml --standalone --out pkg", 1).stderr
    assert not Path("pkg").exists()


@pytest.mark.parametrize(
    "line",
    ["import ecgc", "import ecgc.wire.log", "import_module(f'ecgc.wire.{name}')", "files('ecgc.wire')"],
)
def test_an_import_that_would_reach_the_installed_ecgc_is_refused(line):
    with pytest.raises(ecgc.EcgError, match="cannot be part of a standalone package"):
        list(imports_of("ecgc.wire.new", ast.parse(line)))


def test_the_graph_follows_deferred_imports_within_reading_and_writing_and_takes_data_files(tmp_path):
    text = """
def decode():
    from ecgc.wire.codecs import huffman
    from ecgc.dsp.design import Filter
    return "table.json"
"""
    for name in ("table.json", "other.json"):
        (tmp_path / name).write_text("{}")
    generated = {"ecgc": graph.Source("", True), "ecgc.wire.new": graph.Source(text, False, tmp_path)}
    modules = graph.reachable(generated, {})
    assert "ecgc.wire.codecs.huffman" in modules
    assert not [name for name in modules if name.startswith("ecgc.dsp")]
    assert list(modules["ecgc.wire.new"].data_files()) == [("wire/table.json", b"{}")]
