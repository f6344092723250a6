import dataclasses
import functools
import gc
import sys

import pytest
from click.testing import CliRunner
from hypothesis import settings

import ecgc
from ecgc.cli import cli
from ecgc.io import registry
from ecgc.wire import plugins

pytest.register_assert_rewrite("support")

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")


def _in_a_large_frame(function):
    """Call a function with half a megabyte of CPython's frame stack to spare.

    CPython maps that stack in pieces of 16 kB, and unmaps each as soon as a call returns from it. Hypothesis
    keeps crossing the end of a piece, and would spend a quarter of its time in those system calls. A frame
    that asks for just over 512 kB gets a piece of 1 MB, in which all the calls below it fit.
    """
    __tracebackhide__ = True
    return function()


_in_a_large_frame.__code__ = _in_a_large_frame.__code__.replace(co_stacksize=70_000)


def pytest_collection_finish(session):
    for item in session.items:
        item.runtest = functools.partial(_in_a_large_frame, item.runtest)
    # The garbage collector would spend a tenth of the run on looking through the imported packages.
    gc.collect()
    gc.freeze()
    gc.set_threshold(10_000)


@pytest.fixture(scope="session")
def simulated():
    from ecgc.datasets.simulator import simulate

    return simulate(duration_s=4)


@pytest.fixture
def all_is_long(monkeypatch):
    """Small recordings take the paths of long ones, in many blocks."""
    import ecgc.model.samples
    import ecgc.wire.tracks.packing
    import ecgc.wire.tracks.unpacking

    for module in (ecgc.model.samples, ecgc.wire.tracks.packing, ecgc.wire.tracks.unpacking):
        monkeypatch.setattr(module, "LONG_SAMPLES", 0)
    for module in (ecgc.model.samples, ecgc.wire.tracks.packing):
        monkeypatch.setattr(module, "BLOCK_SAMPLES", 1001)


@pytest.fixture(autouse=True)
def _as_it_was():
    """A test may add formats and change limits, which hold for the whole process."""
    limits = dataclasses.asdict(ecgc.limits)
    yield
    for name, value in limits.items():
        setattr(ecgc.limits, name, value)
    if registry._added:
        registry._added.clear()
        registry.by_name.cache_clear()


@pytest.fixture
def install(tmp_path_factory, monkeypatch):
    """Put a package with entry points where Python finds it, as an installer would."""
    site, modules = tmp_path_factory.mktemp("site"), set(sys.modules)

    def put(files, **groups):
        points = "".join(
            f"[ecgc.{group}]\n" + "".join(f"{name} = {module}\n" for name, module in entries.items())
            for group, entries in groups.items()
        )
        about = {"METADATA": "Metadata-Version: 2.1\nName: vendor\nVersion: 1\n", "entry_points.txt": points}
        for name, text in (
            files | {f"vendor-1.dist-info/{name}": text for name, text in about.items()}
        ).items():
            (site / name).parent.mkdir(exist_ok=True)
            (site / name).write_text(text, encoding="utf-8")
        monkeypatch.syspath_prepend(site)
        plugins.offered.cache_clear()
        return site

    yield put
    for name in set(sys.modules) - modules:
        if str(getattr(sys.modules[name], "__file__", "")).startswith(str(site)):
            del sys.modules[name]
    plugins.offered.cache_clear()
    registry.by_name.cache_clear()


@pytest.fixture
def run(simulated, tmp_path, monkeypatch):
    """Run a command in a folder that holds a.scp."""
    monkeypatch.chdir(tmp_path)
    ecgc.write(simulated, "a.scp")

    def invoke(line, status=0, **settings):
        result = CliRunner().invoke(cli, line.split(), catch_exceptions=False, **settings)
        assert result.exit_code == status, result.output
        assert "a fault in ecgc" not in result.output
        return result

    return invoke
