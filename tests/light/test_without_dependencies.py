"""ecgc itself, as `pip install --no-deps` leaves it beside numpy and lxml."""

import random
import re
import runpy
import sys

import pytest

import ecgc
from ecgc.wire.binary import checksums
from environments import Environment, assert_reads_hospital_files, assert_writes_every_format
from lowest_versions import requirements

OWN = ("ecgc", "ecgc_formats", "ecgc_compiler")


@pytest.fixture(scope="module")
def bare(tmp_path_factory):
    return Environment(tmp_path_factory.mktemp("bare"), *OWN, "numpy", "lxml")


def test_any_number_of_real_files_read_the_same(bare):
    assert_reads_hospital_files(bare, "ecgc")


def test_every_format_is_written_the_same(bare, tmp_path):
    assert_writes_every_format(bare, "ecgc", tmp_path)


NEEDS = {
    "ecgc.dsp.resample(record, 250)": "ecgc.dsp.resample needs the package numba",
    "ecgc.dsp.bandpass(record, 1, 40)": "needs the package scipy",
    "ecgc.measure(record)": "ecgc.measure needs the package numba",
    "ecgc.rr_intervals(record.replace(annotations=[]))": "finding beats needs the package numba",
    "ecgc.hrv(ecgc.datasets.simulate(300, 100))": "needs the package scipy",
    "ecgc.write(record, 'a.pdf')": "ECG paper needs the package matplotlib",
    "ecgc.register('a.yaml')": "compiling a spec needs the package (jinja2|PyYAML)",
    "ecgc.write(record, 'a.hea', signal_format='flac')": "FLAC needs the package soundfile",
    "ecgc.write(slow, 'a.ecg', 'omron')": "cannot hold 12.4 Hz.*resampling needs the package numba",
    "record.rhythm.to_pandas()": "needs pandas",
}


def test_what_needs_more_names_the_package_in_one_line(bare, tmp_path):
    script = """
import ecgc
record, slow = ecgc.datasets.simulate(3), ecgc.Record.from_array([[0, 5]], 12.4, ["I"])
result = [outcomes.failure(ecgc, lambda: eval(call)) for call in given]
for package in (ecgc, ecgc.dsp):
    for name in package.__all__:
        outcomes.failure(ecgc, lambda: getattr(package, name))
"""
    for message, wanted in zip(bare.result(script, list(NEEDS), tmp_path), NEEDS.values(), strict=True):
        assert re.fullmatch(f".*{wanted}.*", message or ""), message
    assert list(tmp_path.iterdir()) == []


def test_a_batch_converts_without_numba(bare, simulated, tmp_path):
    (tmp_path / "in").mkdir()
    ecgc.write(simulated, tmp_path / "in/a.scp")
    script = "import ecgc; result = ecgc.run_batch('in', 'out', 'dicom', workers=1).converted"
    assert bare.result(script, cwd=tmp_path) == 1


def test_the_command_names_click(bare):
    done = bare.command("-m", "ecgc", "--help")
    assert done.stderr == "error: the command line needs the package click, which is not installed\n"
    assert done.returncode == 1


def test_without_lxml_only_xml_is_refused_and_commands_name_what_they_lack(simulated, tmp_path):
    environment = Environment(tmp_path / "venv", *OWN, "numpy", "click")
    ecgc.write(simulated, tmp_path / "a.xml", "muse")
    ecgc.write(simulated, tmp_path / "a.csv")  # it is known only once every other format has been tried
    for line, error in {
        "convert a.csv a.scp": None,
        "info a.xml": "muse: XML needs the package lxml",
        "convert a.scp b.xml --to aecg": "aecg: XML needs the package lxml",
        "conformance scp": "this feature needs the package hypothesis",
    }.items():
        done = environment.command("-m", "ecgc", *line.split(), cwd=tmp_path)
        assert done.returncode == bool(error), done.stderr
        assert not error or done.stderr == f"error: {error}, which is not installed\n"


def test_every_checksum_is_the_same_without_fastcrc(monkeypatch):
    monkeypatch.setitem(sys.modules, "fastcrc", None)
    plain = runpy.run_path(checksums.__file__)["ALGORITHMS"]
    assert plain["crc32c"].compute.__module__ != checksums.ALGORITHMS["crc32c"].compute.__module__
    for data in (b"", b"\0", bytes(range(256)), *map(random.Random(0).randbytes, (1, 2, 7, 3000))):
        for name, algorithm in checksums.ALGORITHMS.items():
            assert plain[name].compute(data) == algorithm.compute(data), name
            assert plain[name].compute(memoryview(data)[1:]) == algorithm.compute(data[1:]), name


def test_the_lowest_versions_follow_from_the_declared_ones():
    extras = {
        "table": ["pandas>=2.2.3"],
        "all": ["ecgc[table]"],
        "dev": ["ecgc[all]", "ruff==0.17", "pytest>=8", "scipy-stubs"],
    }
    project = {
        "name": "ecgc",
        "dependencies": ["numba>=0.60,<0.69", "ruff>=0.12"],
        "optional-dependencies": extras,
    }
    assert requirements(project) == ["numba==0.60", "ruff==0.12", "pandas==2.2.3", "pytest>=8"]
    with pytest.raises(ValueError, match="no lowest version"):
        requirements(project | {"dependencies": ["numpy"]})
