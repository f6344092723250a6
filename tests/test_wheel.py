import os
import subprocess
import sys
import zipfile

from support import ROOT

CHECK_AND_RUN = """
import os, ecgc, ecgc.cli, ecgc_compiler, ecgc_formats
for found in (ecgc.__file__, ecgc_formats.__file__, str(ecgc_compiler.builtin_specs())):
    assert found.startswith(os.environ["PYTHONPATH"]), found
ecgc.cli.main()
"""


def test_the_demo_runs_from_a_wheel_outside_the_checkout(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True
    )
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
    command = [sys.executable, "-c", CHECK_AND_RUN, "demo"]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "0 uV" in done.stdout
