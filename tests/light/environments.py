"""Virtual environments that hold only some of the installed packages, as links."""

import importlib.util
import json
import os
import subprocess
import sysconfig
import venv
from pathlib import Path

import ecgc
import outcomes
from ecgc.io import registry
from support import corpus_file, corpus_names

HOSPITAL_FILES = {"scp": "*.scp", "dicom": "*.dcm", "aecg": "*.xml", "muse": "*.xml", "sierra": "*.xml"}


class Environment:
    def __init__(self, folder, *packages):
        venv.create(folder, symlinks=os.name != "nt")
        places = sysconfig.get_paths("venv", {"base": folder, "platbase": folder})
        self.python, self.site = Path(places["scripts"], "python"), Path(places["purelib"])
        for name in packages:
            home = Path(importlib.util.find_spec(name).origin).parent
            for linked in (home, *home.parent.glob(f"{name}.libs")):
                (self.site / linked.name).symlink_to(linked)
        (self.site / "outcomes.py").symlink_to(outcomes.__file__)

    def command(self, *arguments, cwd=None):
        variables = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        line = [self.python, *map(str, arguments)]
        return subprocess.run(line, cwd=cwd, env=variables, capture_output=True, text=True)

    def result(self, script, given=None, cwd=None):
        """Run a script that has `given` and sets `result`."""
        start = "import json, sys, outcomes; given = json.loads(sys.argv[1])"
        done = self.command("-c", f"{start}\n{script}\nprint(json.dumps(result))", json.dumps(given), cwd=cwd)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)


def assert_reads_hospital_files(environment, package, cwd=None):
    names = [name for folder, pattern in HOSPITAL_FILES.items() for name in corpus_names(folder, pattern)]
    paths = [str(corpus_file(name)) for name in names]
    script = f"""
import importlib.util, {package} as api
assert not any(map(importlib.util.find_spec, ["numba", "fastcrc", "pybase64"]))
result = [outcomes.of_reading(api, path) for path in given]
kernels = importlib.import_module("{package}.wire.kernels")
assert kernels.Kernel.interpreted_steps > kernels.WAKE_AFTER_STEPS
"""
    found = environment.result(script, paths, cwd)
    for path, outcome in zip(paths, found, strict=True):
        assert outcome == outcomes.of_reading(ecgc, path), path
    formats = [outcome.get("detected") for outcome in found]
    assert formats.count("scp") > 6
    assert set(formats) >= set(HOSPITAL_FILES)


def assert_writes_every_format(environment, package, folder, cwd=None):
    jobs = []
    for format in registry.formats():
        # Nothing can be resampled there, so the source has a rate that the format holds.
        rate_hz = format.rhythm.fixed_rate_hz or (format.rhythm.rate_choices_hz or (500,))[-1]
        source = folder / f"{rate_hz}.dcm"
        if not source.exists():
            ecgc.write(ecgc.datasets.simulate(3, rate_hz), source)
        told = {"rate_hz": rate_hz, "unit": "uV", "leads": "I"}
        options = {o.name: told[o.name] for o in format.read_options if o.required and o.name in told}
        jobs.append([str(source), format.name, f"ecg{format.extension}", options])
    script = f"""
import {package} as api
folder, jobs = given
result = [outcomes.of_writing(api, source, folder, *rest) for source, *rest in jobs]
"""
    found = environment.result(script, [str(folder / "light"), jobs], cwd)
    for (source, *rest), outcome in zip(jobs, found, strict=True):
        assert "error" not in outcome["read"], rest
        assert outcome == outcomes.of_writing(ecgc, source, folder / "full", *rest), rest
