"""Every import path of the release, and every name that its compiled modules and specs could use."""

import importlib
import importlib.machinery
import inspect
import pickle
import re
import subprocess
import sys
from functools import reduce

import pytest

import ecgc
from ecgc._forwards import MOVED_MODULES, RENAMED
from ecgc_compiler.semantics.codec_names import codec_paths, shipped_codecs
from released import FOLDER, assert_means, stored
from summaries import parameters

# The first runs the command. The second wrote a kind of parser that no longer exists, and had no other use.
NOT_IMPORTED = {"ecgc.__main__", "ecgc_compiler.backends.python.skimmer"}
MODULES = [path for path in stored("modules.txt") if path not in NOT_IMPORTED]
CODECS = [found[1] for path in MODULES if (found := re.fullmatch(r"ecgc\.wire\.codecs\.([a-z]\w*)", path))]


def failures(check, cases):
    """Return all that fail, as there are too many for a test each."""
    failed = []
    for case in cases:
        try:
            check(case)
        except Exception as error:
            failed.append(f"{case}: {error!r}")
    return failed


def in_a_new_process(script):
    done = subprocess.run([sys.executable, "-W", "error", "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_every_module_imports_by_its_old_path_and_is_the_one_at_its_new_path():
    def check(path):
        present = MOVED_MODULES.get(path, path)
        parent, _, name = path.rpartition(".")
        module, scope = importlib.import_module(present), {}
        assert module.__name__ == module.__spec__.name == present
        exec(f"import {path}", scope)
        assert sys.modules[path] is module
        if parent:
            exec(f"from {parent} import {name} as found", scope)
            # A package may export a function that has the name of its module.
            assert scope["found"] is module or scope["found"] is getattr(module, name)

    assert failures(check, MODULES) == []


def test_no_file_lies_at_a_path_that_is_forwarded():
    """It could never be imported."""

    def check(old):
        parent = importlib.import_module(old.rpartition(".")[0])
        hidden = importlib.machinery.PathFinder.find_spec(old, parent.__path__)
        present = importlib.import_module(MOVED_MODULES[old])
        # A folder that is left with only compiled files has no origin.
        assert not hidden or hidden.origin in (None, present.__file__)

    assert failures(check, MOVED_MODULES) == []


def test_every_renamed_name_is_served():
    pairs = [(module, name) for module, names in RENAMED.items() for name in names]
    assert failures(lambda pair: getattr(importlib.import_module(pair[0]), pair[1]), pairs) == []
    with pytest.raises(AttributeError, match=r"'ecgc\.wire' has no attribute 'never'"):
        importlib.import_module("ecgc.wire").never  # noqa: B018


def test_old_paths_work_before_anything_has_imported_them():
    script = """
import importlib.util, pickle, sys
import ecgc_compiler
assert ecgc_compiler.charsets.__name__ == "ecgc_compiler.semantics.charsets"
import ecgc.io, ecgc.wire.codecs
assert ecgc.io.privacy is sys.modules["ecgc.privacy"]
assert ecgc.wire.codecs.patterns is sys.modules["ecgc.wire.functions.free_text"]
assert type(ecgc.wire.__loader__) is type(ecgc.wire.__spec__.loader) is type(ecgc.__loader__)

from ecgc.audit import run
assert run.__name__ == "ecgc.conformance.run.runner"
assert pickle.loads(b"cecgc.wire.survey\\nSurvey\\n.").__name__ == "ReadObserver"

assert importlib.util.find_spec("ecgc.wire.never") is None
assert importlib.util.find_spec("ecgc.wire.tables").submodule_search_locations
spec = importlib.util.find_spec("ecgc.wire.codecs.timed_notes")
assert spec.origin.endswith("edf_annotations.py")
by_hand = importlib.util.module_from_spec(spec)
spec.loader.exec_module(by_hand)
print(by_hand.Note.__module__)
"""
    assert in_a_new_process(script) == "ecgc.wire.containers.edf.edf_annotations\n"


def test_a_pickle_that_names_a_moved_class_loads():
    note = importlib.import_module("ecgc.wire.codecs.timed_notes").Note(1.5, None, "N")
    today = pickle.dumps(note, 0)
    earlier = today.replace(type(note).__module__.encode(), b"ecgc.wire.codecs.timed_notes")
    assert earlier != today
    assert pickle.dumps(pickle.loads(earlier), 0) == today


def assert_takes(function, earlier):
    """A parameter keeps its name, its position and its default, and a new one has a default.

    `_` stands for one that was only ever given by position, whose name is free.
    """
    now = parameters(function)
    if earlier and not now and "*" in str(inspect.signature(function)):
        return  # it takes anything
    places = {name.strip("*="): place for place, name in enumerate(now)}
    earlier = [now[place].strip("*=") if name == "_" else name for place, name in enumerate(earlier)]
    for place, name in enumerate(earlier):
        present = now[places[name.strip("*=")]]
        assert name.startswith("*") or (present[0] != "*" and places[name.strip("=")] == place), name
        assert present.endswith("=") or not name.endswith("="), name
    known = {name.strip("*=") for name in earlier}
    assert [name for name in now if name.strip("*=") not in known and not name.endswith("=")] == []


def test_every_name_is_there_and_takes_the_same_parameters():
    def check(line):
        path, name, listed = re.fullmatch(r"([\w.]+):([\w.]+)(?:\((.*)\))?", line).groups()
        module = importlib.import_module(path)
        thing = reduce(getattr, name.split("."), module)
        if listed is not None:
            assert_takes(thing, listed.split(", ") if listed else [])
        if ".codecs." in path and inspect.isfunction(thing) and name not in ("decode", "encode"):
            assert "." in name or thing.__module__ == module.__name__, (
                "a spec calls only a codec's own functions"
            )

    assert failures(check, stored("names.txt")) == []


@pytest.mark.parametrize(
    "changed",
    [
        lambda rows, *, order: 0,
        lambda data, *, order=0: 0,
        lambda *, rows, order=0: 0,
        lambda order=0, rows=(): 0,
        lambda rows, *, order=0, size: 0,
    ],
)
def test_a_changed_signature_is_noticed(changed):
    assert_takes(lambda rows, order=0, size=1: 0, ["rows", "*order="])
    with pytest.raises((AssertionError, KeyError)):
        assert_takes(changed, ["rows", "*order="])


def test_a_spec_reaches_every_codec_by_its_old_name_whatever_is_installed(install):
    install({}, codecs=dict.fromkeys(CODECS, "vendor"))
    paths = codec_paths()
    assert len(CODECS) == 60
    assert {name: paths[name] for name in CODECS} == {
        name: importlib.import_module(f"ecgc.wire.codecs.{name}").__name__ for name in CODECS
    }


def test_another_packages_codec_keeps_its_name_against_one_that_was_shipped_later(install, tmp_path):
    """`int16_rows` is today's name for `words`, and this spec has both."""
    assert "int16_rows" in shipped_codecs().keys() - set(CODECS)
    source = "def decode(text: str) -> str:\n    return text.lower()\n\n\nencode = decode\n"
    install({"vendor/__init__.py": "", "vendor/lower.py": source}, codecs={"int16_rows": "vendor.lower"})
    spec = (FOLDER / "specs/cart.yaml").read_text(encoding="utf-8")
    (tmp_path / "cart.yaml").write_text(
        spec.replace("bind: patient.id", "via: [int16_rows], bind: patient.id")
    )
    ecgc.register(tmp_path / "cart.yaml")
    ecgc.write(ecgc.read(FOLDER / "files/cart.crt"), tmp_path / "a.crt", packing="plain")
    earlier = stored("compiled.json")["cart"]["meaning"]
    assert_means(ecgc.read(tmp_path / "a.crt"), earlier | {"patient.id": earlier["patient.id"].lower()})
