"""The modules that the release compiled still work, and their specs still mean the same."""

import importlib
import shutil
import sys
from types import ModuleType

import pytest
from hypothesis import Phase, settings

import ecgc
import ecgc_compiler
from ecgc.conformance import properties
from ecgc.conformance.run.runner import Settings, run
from released import FOLDER, assert_means, stored
from summaries import meaning

COMPILED = stored("compiled.json")
each_format = pytest.mark.parametrize("name", COMPILED)


def package_at(folder):
    """Return a function that imports from a folder, whose modules may have the names of others."""
    package = sys.modules[folder.name] = ModuleType(folder.name)
    package.__path__ = [str(folder)]
    return lambda name: importlib.import_module(f"{folder.name}.{name}")


@pytest.fixture(scope="module")
def old(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compiled_by_the_release")
    return package_at(shutil.copytree(FOLDER / "compiled", folder, dirs_exist_ok=True))


@pytest.fixture(scope="module")
def new(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compiled_today")
    for name, source in ecgc_compiler.compile_specs(sorted((FOLDER / "specs").iterdir())).items():
        (folder / name).write_text(source, encoding="utf-8")
    return package_at(folder)


def path_of(name):
    return FOLDER / "files" / COMPILED[name]["file"]


def written(record, name, folder):
    folder.mkdir()
    losses = ecgc.write(record, folder / path_of(name).name, name)
    return folder / path_of(name).name, sorted(losses)


@each_format
def test_an_old_module_registers_reads_and_writes(old, name, tmp_path):
    assert ecgc.register(old(name)).FORMAT.interface == 1
    assert ecgc.detect(path_of(name)) == name
    # Documents are read in another way from the third on.
    for _ in range(3):
        assert_means(record := ecgc.read(path_of(name)), COMPILED[name]["meaning"])
    path, losses = written(record, name, tmp_path / "copy")
    assert not losses
    assert_means(ecgc.read(path), COMPILED[name]["meaning"])


@pytest.mark.parametrize("name", ["blocks", "cart", "chunks", "edf"])
def test_an_old_module_rebuilds_a_file_and_names_the_field_of_an_error(old, name):
    module, data = old(name), path_of(name).read_bytes()
    assert module.build(module.parse(data)) == data
    with pytest.raises(ecgc.EcgError) as caught:
        module.parse(data[:20])
    assert caught.value.format == name
    assert caught.value.path


@each_format
def test_an_old_module_has_its_own_properties(old, name, monkeypatch):
    few = settings(properties.SETTINGS, max_examples=10, phases=[Phase.generate])
    monkeypatch.setattr(properties, "SETTINGS", few)
    module = importlib.reload(old(f"{name}_properties"))
    module.test_a_built_tree_parses_to_itself()
    module.test_a_written_record_reads_back_whole()


def test_an_old_module_passes_a_conformance_run(old, tmp_path):
    format = ecgc.register(old("cart")).FORMAT
    (report,) = run([format], path_of("cart"), Settings(5, 0, True, tmp_path, {}))
    # Whether the option's need is met in so few examples is a matter of chance.
    assert [result.status for result in report.results if result.check != "named=True"] == ["passed"] * 8
    # The module reports the branch that it took through `wire.took`.
    assert (
        sum("huffman" in branch or "words" in branch for branch in report.coverage["branches"].unreached) == 1
    )


@each_format
def test_an_old_spec_means_what_its_old_module_does(old, new, name, simulated, tmp_path):
    outcomes = []
    for number, (writer, reader) in enumerate([(old(name), new(name)), (new(name), old(name))]):
        ecgc.register(writer)
        path, losses = written(simulated, name, tmp_path / str(number))
        ecgc.register(reader)
        assert_means(ecgc.read(path_of(name)), COMPILED[name]["meaning"])
        outcomes.append((meaning(ecgc.read(path)), losses))
    assert outcomes[0] == outcomes[1]
    assert set(old(name).FORMAT.holds) == set(new(name).FORMAT.holds)


@each_format
def test_an_old_spec_gives_the_same_tree_classes(old, new, name):
    def fields(module):
        classes = (cls for cls in vars(module).values() if isinstance(cls, type))
        own = (cls for cls in classes if cls.__module__ == module.__name__ and cls.__name__[0] != "_")
        return {(cls.__name__, field) for cls in own for field in cls.__dataclass_fields__}

    assert fields(old(name))
    assert fields(old(name)) <= fields(new(name))
