"""What the release wrote still opens, and means the same."""

import hashlib
import json
import os
import re
import shutil

import numpy as np
import pytest

import check_released
import ecgc
from released import FOLDER, assert_means, stored
from summaries import leaves
from support import oracle

FILES, VALUES = stored("files.json"), stored("values.json")


def test_the_fixtures_are_never_renewed():
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(FOLDER).as_posix() for path in FOLDER.rglob("*") if path.is_file()):
        if "__pycache__" not in name and not name.rpartition("/")[2].startswith("."):
            digest.update(name.encode() + (FOLDER / name).read_bytes())
    assert digest.hexdigest() == "10cb7cdac43907ce8e2ff2f97199e41506b69b51bd2352a70028df106f9dec01"


@pytest.mark.parametrize("name", FILES)
def test_a_written_file_is_detected_and_read_as_before(name):
    path, earlier = FOLDER / "files" / name, FILES[name]
    assert ecgc.detect(path) == earlier["format"]
    assert_means(ecgc.read(path, **earlier["options"]), earlier["meaning"])


def test_a_records_json_keeps_its_keys():
    found = leaves(json.loads(ecgc.read(FOLDER / "files/scp.scp").to_json()))
    assert set(VALUES["record_keys"]) <= {re.sub(r"\[\d+\]", "[]", path) for path, _ in found}


def test_a_key_gives_the_same_pseudonym_and_date_shift():
    earlier = VALUES["pseudonym"]
    record = ecgc.anonymize(ecgc.read(FOLDER / "files/scp.scp"), key=earlier["key"])
    assert (record.patient.id, str(record.acquisition.date)) == (earlier["id"], earlier["date"])


def test_a_token_stream_unpacks_to_the_same_tokens():
    earlier = VALUES["tokens"]
    tokens = ecgc.Tokens.unpack(np.array(earlier["packed"], np.uint16))
    assert (tokens.compact(), tokens.timed()) == (earlier["compact"], earlier["timed"])
    assert (
        dict(leaves(json.loads(earlier["json"]))).items()
        <= dict(leaves(json.loads(tokens.to_json()))).items()
    )
    assert tokens.pack().tolist() == earlier["packed"]


def test_a_batch_carries_on_from_its_manifest_and_adds_to_its_data_set(tmp_path):
    parquet = oracle("pyarrow.parquet")
    folder, manifest = tmp_path.resolve(), "study.manifest.jsonl"
    shutil.copytree(FOLDER / "batch/study", folder / "study")
    header, *entries = map(json.loads, stored(f"batch/{manifest}"))
    header["settings"] |= {"source": str(folder / "export"), "target": str(folder / "study")}
    (folder / manifest).write_text("".join(json.dumps(line) + "\n" for line in (header, *entries)))
    (folder / "export").mkdir()
    for entry in entries:
        copy = shutil.copy(FOLDER / "files" / entry["source"], folder / "export")
        os.utime(copy, ns=(entry["modified_ns"],) * 2)
    shutil.copy(FOLDER / "files/scp.scp", folder / "export/again.scp")
    (old_part,) = (folder / "study").iterdir()

    privacy = {"key": VALUES["pseudonym"]["key"]}
    summary = ecgc.run_batch(folder / "export", folder / "study", "parquet", anonymize=privacy, workers=1)

    assert (summary.already_converted, summary.converted, summary.failed) == (2, 1, {})
    assert old_part.read_bytes() == (FOLDER / "batch/study" / old_part.name).read_bytes()
    (new_part,) = set((folder / "study").glob("*.parquet")) - {old_part}
    old, new = parquet.read_table(old_part), parquet.read_table(new_part)
    assert {(f.name, f.type) for f in old.schema} <= {(f.name, f.type) for f in new.schema}
    (old_row,), (new_row,) = [row for row in old.to_pylist() if row["format"] == "scp"], new.to_pylist()
    for column in old_row.keys() - {"id", "details"}:
        assert new_row[column] == old_row[column], column
    assert parquet.read_table(folder / "study").num_rows == 3


@pytest.mark.parametrize(("ci", "status"), [("", 0), ("true", 1)])
def test_make_released_says_why_it_cannot_run_and_fails_only_in_ci(tmp_path, monkeypatch, capsys, ci, status):
    monkeypatch.setenv("CI", ci)
    monkeypatch.setenv("ECGC_DATA", str(tmp_path))
    assert check_released.main(tmp_path) == status
    assert "set ECGC_DATA" in capsys.readouterr().err
    (tmp_path / "tools").mkdir()
    (tmp_path / "tools/released.py").write_text("raise SystemExit(3)")
    assert check_released.main(tmp_path) == status
    assert "does not find the commit 87ff6a8" in capsys.readouterr().err
    monkeypatch.setattr(check_released, "_has_commit", lambda checkout: True)
    assert check_released.main(tmp_path) == 3
