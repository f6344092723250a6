"""Our .ksy files, through the official compiler and runtime, against our own parser."""

import json
import os
import subprocess
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import assume, given

import kaitai
import second_opinions
from second_opinions import CORPUS, Comparison, readable
from support import corpus_file, format_module, load_compiled, oracle, unavailable

SPECS = {name: path for name, path in second_opinions.SPECS.items() if name not in ("chunks", "pages")}
LANGUAGES = ("python", "javascript", "java", "cpp_stl", "csharp", "go", "rust")


@pytest.fixture(scope="module")
def readers(tmp_path_factory):
    if not kaitai.is_installed():
        unavailable(kaitai.NEEDS)
    oracle("kaitaistruct")
    kaitai.compile_specs(SPECS.values(), folder := tmp_path_factory.mktemp("kaitai"), *LANGUAGES)
    return folder


def reader(readers, name):
    return getattr(kaitai.imported(readers / "python" / f"{name}.py"), name.title())


class WithKaitai(Comparison):
    def member(self, struct, theirs, field):
        if struct.tags and field.repeat:
            found = [entry for entry in getattr(theirs, "entries", ()) if entry.kind in field.keys]
            values = [entry.value if field.struct else entry.value.value for entry in found]
            keyed = [SimpleNamespace(key=e.key, value=value) for e, value in zip(found, values, strict=True)]
            return keyed if field.entry else values
        if field.condition or field.optional or field.repeat == "rest":
            return getattr(theirs, field.id, None)
        return getattr(theirs, field.id)

    def unknown(self, struct, theirs):
        if struct.pointers:
            return [(part.key, part.value) for part in theirs.unknown if part.is_unknown]
        known = {struct.tags.end, *(key for field in struct.fields for key in field.keys)}
        return [
            (entry.key, entry.value) for entry in getattr(theirs, "entries", ()) if entry.key not in known
        ]

    def plain(self, field, ours, theirs):
        if field.number and field.number.spelled:
            return theirs.value if field.kind == "int" else float(theirs.text)
        if field.shape and isinstance(theirs, list):
            return [self.plain(field, ours, getattr(row, "values", row)) for row in theirs]
        if field.kind == "text" and self.spec.encoding_link and not field.encoding:
            return theirs.encode("latin-1").decode(getattr(ours, "encoding", "latin-1"), "replace")
        return theirs


@pytest.mark.parametrize("name", CORPUS)
def test_real_files_have_the_same_fields(readers, name):
    data, format = corpus_file(name).read_bytes(), name.split("/")[0]
    ours = format_module(name).parse(data)
    assert WithKaitai(format).check(ours, reader(readers, format).from_bytes(data)) >= 8


@pytest.mark.parametrize("name", SPECS)
def test_generated_files_have_the_same_fields(readers, name, tmp_path):
    module, properties = load_compiled(SPECS[name], tmp_path)
    comparison, theirs = WithKaitai(name), reader(readers, name)

    @given(properties.trees())
    def check(tree):
        if name == "scp" and tree.sections.header and (device := tree.sections.header.body.acquiring_device):
            assume(module._encoding_of(tree) == "latin-1" or not device)
        data = readable(module, tree)
        comparison.check(module.parse(data), theirs.from_bytes(data))

    check()


def test_the_comparison_notices_a_wrong_field(readers):
    data = corpus_file("scp/toolkit-example.scp").read_bytes()
    ours = format_module("scp").parse(data)
    ours.sections.header.body.acquiring_device.mains += 1
    with pytest.raises(AssertionError, match=r"acquiring_device\.mains"):
        WithKaitai("scp").check(ours, reader(readers, "scp").from_bytes(data))


class FromJavaScript(SimpleNamespace):
    def __getattr__(self, name):
        return object.__getattribute__(self, name.replace("_", ""))


def from_json(found):
    if "hex_bytes" in found:
        return bytes.fromhex(found["hex_bytes"])
    return found["values"] if "numvalues" in found else FromJavaScript(**found)


@pytest.mark.parametrize("name", CORPUS)
def test_the_javascript_readers_agree_too(readers, name):
    path, format = corpus_file(name), name.split("/")[0]
    command = ["node", Path(__file__).with_name("dump.js"), readers / f"javascript/{format.title()}.js", path]
    done = subprocess.run(
        command, env={**os.environ, "NODE_PATH": str(kaitai.MODULES)}, stdout=subprocess.PIPE
    )
    ours = format_module(name).parse(path.read_bytes())
    assert WithKaitai(format).check(ours, json.loads(done.stdout, object_hook=from_json)) >= 8


def test_the_compiler_takes_every_language(readers):
    for language in LANGUAGES:
        assert len([path for path in (readers / language).rglob("*") if path.is_file()]) >= len(SPECS)
