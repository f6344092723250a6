"""These tests check reading, writing and format detection."""

import gzip
import io
import os
import subprocess
import sys

import pytest

import ecgc
from ecgc import EcgError, Patient
from ecgc.wire import Writer


@pytest.fixture
def path(simulated, tmp_path):
    ecgc.write(simulated, tmp_path / "a.scp")
    return tmp_path / "a.scp"


def test_every_kind_of_source_gives_the_same_record(path, tmp_path):
    data, record = path.read_bytes(), ecgc.read(path)
    (tmp_path / "misnamed.ecg").write_bytes(b"junk" + data)
    with path.open("rb") as file:
        assert ecgc.detect(file) == "scp"
        assert ecgc.read(file) == record
    for source in (str(path), data, bytearray(data), memoryview(data), io.BytesIO(data)):
        assert ecgc.read(source) == record
    assert ecgc.read(tmp_path / "misnamed.ecg", offset=4) == record


def test_a_large_compressed_file_is_not_mapped_as_it_lies(tmp_path):
    record = ecgc.Record.from_array([[value % 251 for value in range(600_000)]], 500, ["I"])
    with gzip.open(tmp_path / "a.gz", "wb", compresslevel=0) as file:
        ecgc.write(record, file, "ishne")
    with gzip.open(tmp_path / "a.gz") as file:
        assert (ecgc.read(file).rhythm.digital == record.rhythm.digital).all()


@pytest.mark.parametrize(
    ("source", "options", "complaint"),
    [
        ("no such file", {}, "cannot read no such file: No such file"),
        (".", {}, "Is a directory"),
        (io.StringIO("x"), {}, "binary mode"),
        (b"", {}, "the file is empty"),
        (b"PK\x03\x04...", {}, "ZIP archive"),
        (b"a few words\n", {}, "seems to be text"),
        (b"BM" + bytes(range(100)), {}, "no known header; for bare samples"),
        (bytes(range(99)), {"format": "ishne"}, "does not look like ISHNE"),
        (b"x", {"format": "wav"}, "unknown format 'wav'; the formats are"),
        (b"x", {"offset": 2}, "past the end"),
        (b"x", {"format": "scp", "colour": 1}, "no option 'colour'"),
    ],
)
def test_reading_names_the_cause(source, options, complaint):
    with pytest.raises(EcgError, match=complaint):
        ecgc.read(source, **options)


def test_strict_reading_raises_the_first_flaw(path):
    data = b"\0\0" + path.read_bytes()[2:]
    (warning,) = ecgc.read(data).warnings
    with pytest.raises(EcgError) as caught:
        ecgc.read(data, strict=True)
    assert str(caught.value) == warning
    assert (caught.value.format, caught.value.path, caught.value.offset) == ("scp", "crc", 0)


@pytest.mark.parametrize(
    ("change", "options", "complaint"),
    [
        ({}, {"strict": True}, "refuses these losses: annotations"),
        ({}, {"overwrite": False}, "exists"),
        ({}, {"hufman": "none"}, "no option 'hufman'; its options are huffman"),
        ({}, {"differences": True}, "takes 2, 1, 0, not True"),
        (
            {"patient": Patient(birth_date="1970-01-01")},
            {},
            "record.patient.birth_date must be of type date, not str",
        ),
        ({"patient": Patient(sex="M")}, {}, "must be one of male, female, other"),
    ],
)
def test_a_refused_write_leaves_the_old_file(simulated, path, change, options, complaint):
    before = path.read_bytes()
    with pytest.raises(EcgError, match=complaint):
        ecgc.write(simulated.replace(**change), path, **options)
    assert (path.read_bytes(), list(path.parent.iterdir())) == (before, [path])


def test_a_write_that_fails_half_way_leaves_nothing(simulated, path, monkeypatch):
    def full_disk(writer):
        yield b"half"
        raise OSError(28, "No space left on device")

    before = path.read_bytes()
    monkeypatch.setattr(Writer, "chunks", full_disk)
    for target in (path, path.with_name("new.ecg")):
        with pytest.raises(EcgError, match="No space left"):
            ecgc.write(simulated, target)
    assert (path.read_bytes(), list(path.parent.iterdir())) == (before, [path])


@pytest.mark.parametrize(
    ("name", "complaint"), [("a.txt", "cannot tell a format"), ("none/a.scp", "No such file"), ("", "folder")]
)
def test_bad_targets(simulated, tmp_path, name, complaint):
    with pytest.raises(EcgError, match=complaint):
        ecgc.write(simulated, tmp_path / name)


def test_replacing_keeps_permissions_and_links(simulated, path):
    path.chmod(0o600)
    link = path.with_name("link.scp")
    link.symlink_to(path)
    ecgc.write(simulated.replace(patient=Patient(id="new")), link)
    assert (link.is_symlink(), path.stat().st_mode & 0o777, ecgc.read(path).patient.id) == (
        True,
        0o600,
        "new",
    )


def test_a_mapped_file_can_be_written_over_itself(tmp_path):
    path = tmp_path / "long.ecg"
    ecgc.write(ecgc.Record.from_array([range(30_000)] * 12, 500, ["I"] * 12), path)
    path.write_bytes(path.read_bytes() + path.read_bytes()[522:])
    record = ecgc.read(path)
    assert ecgc.write(record, path) == []
    assert ecgc.read(path, strict=True) == record


def imported_by(code, *arguments):
    script = f"import sys\n{code}\nprint(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", script, *map(os.fspath, arguments)], capture_output=True, text=True, check=True
    )
    return set(done.stdout.split())


def test_one_file_wakes_nothing_heavy_and_an_archive_wakes_numba(path):
    heavy = {"numba", "jinja2", "yaml", "click", "hypothesis", "ecgc_compiler", "ecgc_formats.ishne"}
    assert not heavy & imported_by("import ecgc; ecgc.read(sys.argv[1]).rhythm.microvolts()", path)
    assert "numba" in imported_by("import ecgc; [ecgc.read(sys.argv[1]) for _ in range(30)]", path)
    assert "numpy" not in imported_by("import ecgc.cli")


def test_detecting_xml_imports_only_the_format_of_its_root(tmp_path):
    (path := tmp_path / "rest.xml").write_text("<restingecgdata/>")
    imported = imported_by("import ecgc; assert ecgc.detect(sys.argv[1]) == 'sierra'", path)
    assert {name for name in imported if name.startswith("ecgc_formats.")} == {"ecgc_formats.sierra"}
