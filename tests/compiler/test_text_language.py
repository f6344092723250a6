"""Lines of text, files that they name, spelled numbers and read options, in invented specs."""

import math

import pytest

import ecgc
from ecgc.wire import Digits
from ecgc.wire.subfields.patterns import Pattern
from ecgc_compiler import CompileError, analyse
from support import ROOT, counts_record, load_compiled

SPEC = ROOT / "tests/compiler/specs/logger.yaml"


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    return load_compiled(SPEC, tmp_path_factory.mktemp("logger"))


def test_its_properties_hold(compiled):
    compiled[1].test_a_built_tree_parses_to_itself()
    compiled[1].test_a_written_record_reads_back_whole()


def test_a_record_is_a_header_and_its_files(compiled, tmp_path):
    logger, record = compiled[0], counts_record([[1, 2], [3, 4]], patient=ecgc.Patient(last_name="de Wit"))
    tree = logger.from_record(record, name="x")
    assert logger.build(tree) == b"LOGGER 500Hz for de Wit\nI in x.bin x2.5\nII in x.bin x2.5\n"
    assert logger.files(tree) == {"x.bin": bytes([1, 0, 3, 0, 2, 0, 4, 0])}
    (tmp_path / "x.bin").write_bytes(logger.files(tree)["x.bin"])
    copy = logger.to_record(logger.parse(logger.build(tree), folder=tmp_path, site="Ward 7"))
    assert (copy.rhythm.digital.tolist(), copy.acquisition.site.room) == ([[1, 2], [3, 4]], "Ward 7")


def test_a_line_of_no_kind_is_named_with_what_could_stand_there(compiled):
    with pytest.raises(
        ecgc.EcgError, match=r"line 3: expected '; \{text:text\}' or '\{name\} in .* found 'LOGGER 2Hz'"
    ):
        compiled[0].parse(b"LOGGER 1Hz\n\nLOGGER 2Hz\n")


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("{who:text}]", "{who:text}", r"a \[ is not closed"),
        ("{gain:number}", "{gain:real}", "of an unknown class"),
        ("after: Top", "after: Head", "no line is or has 'Head'"),
        ("at: Top/@who", "at: Top/@whom", "no line is or has '@whom'"),
        ("site: {type: str}", "offset: {type: str}", "'offset' is reserved"),
        ("site: {type: str}", "site: {type: date}", "unknown value 'date'"),
        ("- channel_groups", "- patterns", "only functions for expressions"),
        ("holds: [rhythm,", "holds: [rythm,", "did you mean 'rhythm'"),
    ],
)
def test_each_mistake_is_named(old, new, complaint, tmp_path):
    (tmp_path / "logger.yaml").write_text(SPEC.read_text().replace(old, new))
    with pytest.raises(CompileError, match=complaint):
        analyse(tmp_path / "logger.yaml")


@pytest.mark.parametrize(
    ("line", "values"),
    [
        ("a 1", {"name": "a", "n": "1"}),
        ("a 1/l/min [x]", {"name": "a", "n": "1", "unit": "l/min", "note": "x"}),
    ],
)
def test_a_pattern_reads_what_it_writes(line, values):
    pattern = Pattern(r"{name} {n:integer}[/{unit}[ \[{note:text}\]]]", {})
    assert (pattern.read(line), pattern.write(values), pattern.read("a b")) == (values, line, None)


@pytest.mark.parametrize(
    ("raw", "value"), [(b"12  ", 12), (b"-0.5", -0.5), (b" 1,5", 1.5), (b"1e2\0", 100), (b"+07 ", 7)]
)
def test_a_spelled_number_keeps_its_spelling_until_it_is_changed(raw, value):
    digits = Digits(4)
    assert (digits.parse(raw), digits.spell(digits.parse(raw))) == (value, raw)
    assert digits.spell(digits.parse(raw) + 1) == f"{value + 1:<4g}".encode()


def test_what_is_no_such_number_is_neither_read_nor_written():
    assert all(math.isnan(Digits(4, whole=True).parse(raw)) for raw in (b"1.5 ", b"    ", b"1_0 ", b"inf "))
    assert [Digits(4).spell(value) for value in (12345, 0.125, math.nan, "1")] == [None] * 4
