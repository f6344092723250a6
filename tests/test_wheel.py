import os
import subprocess
import sys
import zipfile

import httpx
import pytest

import ecgc_compiler
from browser import viewer
from support import ROOT

CHECK_AND_RUN = """
import os, ecgc, ecgc.cli, ecgc_compiler, ecgc_formats
for found in (ecgc.__file__, ecgc_formats.__file__, str(ecgc_compiler.builtin_specs())):
    assert found.startswith(os.environ["PYTHONPATH"]), found
ecgc.cli.main()
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder], cwd=ROOT, check=True
    )
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    return folder / "site"


def test_the_demo_runs_from_a_wheel_outside_the_checkout(site, tmp_path):
    environment = {**os.environ, "PYTHONPATH": str(site)}
    command = [sys.executable, "-c", CHECK_AND_RUN, "demo"]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "0 uV" in done.stdout


def test_the_wheel_has_the_models_and_the_viewers_page(site):
    def files(folder):
        return {p.relative_to(folder) for p in folder.rglob("*") if "__pycache__" not in p.parts}

    assert files(site / "ecgc") == files(ROOT / "runtime/ecgc")
    with viewer(PYTHONPATH=str(site)) as address:
        assert "Drop an ECG here" in httpx.get(address, trust_env=False, timeout=60).text


def test_a_wheel_writes_the_same_standalone_package_as_the_checkout(site, tmp_path):
    arguments = ["compile", "omron", "--standalone", "--out", "readers"]
    command = [sys.executable, "-c", CHECK_AND_RUN, *arguments]
    subprocess.run(command, cwd=tmp_path, env={**os.environ, "PYTHONPATH": str(site)}, check=True)
    wanted = ecgc_compiler.compile_standalone([ROOT / "specs/omron.yaml"])
    assert {name: (tmp_path / "readers" / name).read_bytes() for name in wanted} == wanted
