"""The examples in the manual run, and its links lead somewhere."""

import dataclasses
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import ecgc
import run as benchmarks
from ecgc.io import registry
from ecgc.io.capabilities import markdown_table
from ecgc.wire import Folder
from support import ROOT, load_compiled

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(language):
    found = (
        (page, re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.S))
        for page in PAGES
        if page.stem != "tutorial"
    )
    return [pytest.param(block, id=page.stem) for page, blocks in found for block in blocks]


@pytest.mark.parametrize("code", examples("python"))
def test_python_examples_run(code, simulated, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ecgc.write(simulated, "resting.scp")
    exec(code, {})


@pytest.mark.parametrize("spec", examples("yaml"))
def test_example_specs_compile_and_round_trip(spec, simulated, tmp_path):
    (tmp_path / "example.yaml").write_text(spec, encoding="utf-8")
    module, _ = load_compiled(tmp_path / "example.yaml", tmp_path)
    built = module.FORMAT.build(module.from_record(simulated))
    copy = module.to_record(module.FORMAT.parse(built.getvalue(), folder=Folder.holding(built.files)))
    assert (copy.rhythm.microvolts() == simulated.rhythm.microvolts()).all()
    assert copy.patient.last_name == simulated.patient.last_name


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_benchmark_has_its_place_in_the_manual():
    scripts = [path for path in (ROOT / "benchmarks").glob("*.py") if '"__main__"' in path.read_text("utf-8")]
    assert benchmarks.pages().keys() == {path.stem for path in scripts} - {"run"}
    page = "a\n<!-- benchmarks/one.py -->\nold\n<!-- end -->\n<!-- benchmarks/two.py -->\nold\n<!-- end -->"
    assert benchmarks.replaced(page, "one", r"\new") == page.replace("old\n", "\n\\new\n\n", 1)


def test_the_table_of_formats_is_that_of_the_specs():
    table = markdown_table(map(registry.by_name, registry.names()))
    assert table in (ROOT / "docs/formats.md").read_text(encoding="utf-8"), "paste `ecgc formats --holds`"


def test_the_tutorial_works_step_by_step(tmp_path):
    """A block that starts with a file's name is that file, and what follows a command is among its output."""
    environment = {
        **os.environ,
        "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
    }

    def shell(command):
        done = subprocess.run(
            ["sh", "-ec", command], cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return (done.stdout + done.stderr).splitlines()

    for kind, block in re.findall(
        r"```(\w+)\n(.*?)```", (ROOT / "docs/tutorial.md").read_text("utf-8"), re.S
    ):
        if kind == "sh":
            shell(block)
        elif kind == "console":
            for command, *shown in (step.splitlines() for step in re.split(r"^\$ ", block, flags=re.M)[1:]):
                printed = shell(command)
                assert [line for line in shown if line not in printed] == [], printed
        else:
            heading, _, content = block.partition("\n")
            (tmp_path / heading.split()[1]).write_text(content)
    assert ecgc.read(tmp_path / "first.dcm").rhythm.microvolts().tolist() == [[25, 50, -75]]


def test_every_limit_is_in_the_manual():
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    assert [name for name in dataclasses.asdict(ecgc.limits) if f"`{name}`" not in manual] == []
