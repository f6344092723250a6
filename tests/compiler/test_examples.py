"""Each example of the language compiles to clean code, and has the round-trip properties."""

import subprocess
import sys

import pytest
from hypothesis import settings

import ecgc
from ecgc.io.encoding import encode, files_of, settings_for
from ecgc.io.files import save
from ecgc.io.reading import read_found
from ecgc.io.sources import open_source
from support import ROOT, load_compiled

EXAMPLES = sorted((ROOT / "generator/ecgc_compiler/language/examples").glob("*.yaml"))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("examples")


@pytest.fixture(scope="module")
def properties(folder):
    from ecgc.conformance import properties

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(properties, "HEALTH_CHECKED", settings(properties.HEALTH_CHECKED, max_examples=25))
        return {spec.stem: load_compiled(spec, folder)[1] for spec in EXAMPLES}


@pytest.mark.parametrize("name", [spec.stem for spec in EXAMPLES])
def test_an_example_round_trips(properties, name):
    tests = [test for key, test in vars(properties[name]).items() if key.startswith("test_")]
    assert tests
    for test in tests:
        test()


@pytest.mark.parametrize("name", [spec.stem for spec in EXAMPLES])
def test_a_file_that_an_example_wrote_has_no_uninterpreted_content(properties, name, tmp_path):
    format = properties[name].fmt.FORMAT
    path = tmp_path / f"own{format.extension}"
    record = ecgc.dsp.select_leads(ecgc.datasets.simulate(duration_s=1), ["I", "II", "V5"])
    encoded = encode(format, record, settings_for(format, path, {}), to_path=True, whole=False)
    save(files_of(path, encoded))
    assert list(read_found(format, open_source(path), str(path), encoded.read_options).uninterpreted) == []


@pytest.mark.parametrize(
    "command", [["ruff", "check", "--no-cache"], ["mypy", "--strict"]], ids=["ruff", "mypy"]
)
def test_the_examples_give_clean_code(properties, folder, command):
    done = subprocess.run([sys.executable, "-m", *command, folder], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
