"""The JSON Schema says what the loader does."""

import datetime
import json

import pytest
import yaml
from click.testing import CliRunner

import ecgc_compiler
from ecgc.cli import cli
from support import ROOT, oracle

SPECS = [*sorted((ROOT / "specs").glob("*.yaml")), *sorted((ROOT / "tests/compiler/specs").glob("*.yaml"))]


@pytest.fixture(scope="module")
def validator():
    draft = oracle("jsonschema").Draft7Validator
    draft.check_schema(schema := json.loads(CliRunner().invoke(cli, ["schema"]).stdout))
    return draft(schema)


def as_an_editor_sees_it(text):
    def with_text_keys(value):
        if isinstance(value, dict):
            return {str(key): with_text_keys(item) for key, item in value.items()}
        if isinstance(value, datetime.date):  # YAML 1.2, which editors follow, has no dates
            return value.isoformat()
        return list(map(with_text_keys, value)) if isinstance(value, list) else value

    return with_text_keys(yaml.safe_load(text))


@pytest.mark.parametrize("path", [*SPECS, *sorted((ROOT / "specs").glob("*/*.yaml"))], ids=lambda p: p.stem)
def test_every_spec_is_valid(validator, path):
    validator.validate(as_an_editor_sees_it(path.read_text(encoding="utf-8")))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("repeat: num_notes}", "repaet: num_notes}"),
        ("endian: be", "endian: big"),
        ("algorithm: crc32", "algorithm: crc33"),
        ("id: magic, ", ""),
        ("id: fill", "id: Fill"),
        ("valid: {min: 1}", "valid: {min: one}"),
        ("[.blk]", "[BLK]"),
    ],
)
def test_what_the_schema_refuses_the_compiler_refuses(validator, tmp_path, old, new):
    text = (ROOT / "tests/compiler/specs/blocks.yaml").read_text().replace(old, new)
    assert not validator.is_valid(as_an_editor_sees_it(text))
    (tmp_path / "blocks.yaml").write_text(text)
    with pytest.raises(ecgc_compiler.CompileError):
        ecgc_compiler.analyse(tmp_path / "blocks.yaml")
