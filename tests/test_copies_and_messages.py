"""Records and trees can be pickled and deep-copied, and a message quotes only a few words of a file."""

import copy
import errno
import io
import pickle
import traceback

import pytest
from lxml import etree

import ecgc
from ecgc.io import registry
from ecgc.io.reading import find
from ecgc.model import LimitError
from support import ROOT, corpus_file, counts_record, load_compiled, noise

COPIERS = {"pickle": lambda value: pickle.loads(pickle.dumps(value)), "deepcopy": copy.deepcopy}
FORMATS = [name for name in registry.names() if name != "raw"]
REAL = ["aecg/hl7_example.xml", "sierra/v103_utf16_repbeats.xml", "dicom/xa_curve_ecg.dcm", "wfdb/100s.hea"]
JUNK = "Quillfeather" * 100


@pytest.fixture
def all_is_mapped(all_is_long, monkeypatch):
    monkeypatch.setattr("ecgc.model.memory_maps._MAP_FROM_BYTES", 1)
    monkeypatch.setattr("ecgc.wire.arrays.in_layouts.LONG_SAMPLES", 0)


def assert_copies(path, name=None):
    opened, format = find(path, name, 0)
    record, tree = ecgc.read(path, name), format.parse(opened.data, folder=opened.folder())
    for copier in COPIERS.values():
        other_record, other_tree = copier(record), copier(tree)
        assert (other_record, other_record.warnings, other_tree) == (record, record.warnings, tree)
        assert not other_record.rhythm.digital.flags.writeable
        assert format.build(other_tree).getvalue() == format.build(tree).getvalue()
        assert format.to_record(other_tree) == format.to_record(tree)
        assert copier(made := format.from_record(record)) == made


@pytest.mark.parametrize("name", FORMATS)
def test_the_record_and_tree_of_a_mapped_file_are_copied(name, simulated, tmp_path, all_is_mapped):
    ecgc.write(simulated.window(0, 1), tmp_path / "a.out", name)
    assert_copies(tmp_path / "a.out", name)


@pytest.mark.parametrize("name", REAL)
def test_a_copy_keeps_what_the_spec_does_not_name(name, monkeypatch):
    monkeypatch.setattr("ecgc.model.memory_maps._MAP_FROM_BYTES", 1)
    assert_copies(corpus_file(name))


def test_a_copy_of_an_xml_tree_is_edited_apart_from_the_original():
    from ecgc_formats import muse

    tree = muse.parse(corpus_file("muse/muse9_mac55.xml").read_bytes())
    before, other = muse.build(tree), copy.deepcopy(tree)
    assert copy.copy(tree).patient.source is tree.patient.source
    other.patient.last_name = tree.patient.last_name = "Novak"
    del other.rhythm.leads[0], tree.rhythm.leads[0]
    assert muse.build(other) == muse.build(tree) != before
    assert pickle.loads(pickle.dumps(tree.patient)) == tree.patient


def test_a_header_whose_files_are_absent_is_copied():
    from ecgc_formats import wfdb

    tree = wfdb.parse(b"a 1 250 10\na.dat 16\n")
    assert copy.deepcopy(tree) == tree


@pytest.mark.parametrize("name", ["json_leads_by_name", "samples_in_part_of_a_word"])
def test_json_and_spare_bits_are_copied(name, tmp_path):
    module, _ = load_compiled(ROOT / f"generator/ecgc_compiler/language/examples/{name}.yaml", tmp_path)
    data = module.build(module.from_record(counts_record(noise(2, 64, peak=100))))
    data = data.replace(b"{", b'{"unnamed": 1, ', 1) if "json" in name else data[:-2] + b"\xff\xff"
    tree = module.parse(data)
    assert [module.build(copier(tree)) for copier in COPIERS.values()] == [module.build(tree)] * 2


def test_pickling_leaves_a_long_recording_in_its_file(simulated, tmp_path, all_is_mapped):
    ecgc.write(simulated, tmp_path / "a.edf")
    pickle.dumps(record := ecgc.read(tmp_path / "a.edf"))
    assert "digital" not in vars(record.rhythm)


@pytest.mark.parametrize("read", [ecgc.read, ecgc.detect, lambda text: ecgc.read_rr(text, "intervals")])
@pytest.mark.parametrize("text", ["<a>Quillfeather</a>", "Name,Quillfeather\n1,2", f"a/{JUNK[:300]}"])
def test_a_files_text_in_place_of_its_path_is_not_repeated(read, text):
    with pytest.raises(ecgc.EcgError, match="pass that as bytes") as caught:
        read(text)
    assert "Quillfeather" not in "".join(traceback.format_exception(caught.value))


def messages(data, name):
    try:
        return ecgc.read(data, name).warnings
    except ecgc.EcgError as error:
        return [str(error)]


def with_junk_in_xml(data):
    """The document, with each kind of text, attribute and tag in turn replaced."""
    root, seen = etree.fromstring(data), set()
    for element in root.iter("*"):
        for attribute in [*element.attrib, *[None] * (not len(element))]:
            if (key := (getattr(element.getparent(), "tag", ""), element.tag, attribute)) not in seen:
                seen.add(key)
                old = element.attrib[attribute] if attribute else element.text
                for value in (JUNK, old):
                    element.set(attribute, value) if attribute else setattr(element, "text", value)
                    yield from [etree.tostring(root)] * (value is JUNK)
    yield from (f"<{JUNK}{rest}".encode() for rest in ("/>", "></b>", f">&{JUNK};</{JUNK}>"))


def with_junk_in_text(data):
    lines = data.split(b"\n")
    for number, line in enumerate(lines[:14]):
        for junk in (JUNK.encode(), b"1." + b"0" * 1000):
            for cell in {*line.replace(b",", b" ").split()[:9]}:
                yield b"\n".join([*lines[:number], line.replace(cell, junk, 1), *lines[number + 1 :]])


def with_junk_in_dicom(data):
    from ecgc.wire.nodes import nodes_of
    from ecgc_formats import dicom

    for node in nodes_of(tree := dicom.parse(data)):
        for name, old in [pair for pair in vars(node).items() if isinstance(pair[1], str)]:
            setattr(node, name, JUNK)
            yield dicom.build(tree)
            setattr(node, name, old)


@pytest.mark.parametrize(
    "name",
    ["aecg", "muse", "sierra", "schiller", "cardiosoft", "dicom", "csv", "ecgdt", "apple-watch", "wfdb"],
)
def test_no_message_quotes_a_value_at_length(name, simulated, tmp_path):
    short = ecgc.dsp.select_leads(simulated.window(0, 0.1), ["I", "II"]).replace(median=None)
    ecgc.write(short, tmp_path / "a.out", name)
    data = (tmp_path / "a.out").read_bytes()
    variants = (
        with_junk_in_dicom if name == "dicom" else with_junk_in_xml if b"<?xml" in data else with_junk_in_text
    )
    said = [message for variant in variants(data) for message in messages(variant, name)]
    assert said
    assert [m for m in said if JUNK[:132] in m or "0" * 132 in m] == []


@pytest.mark.parametrize("is_open", [False, True])
def test_a_file_past_the_limit_gets_its_message_even_if_it_cannot_be_mapped(is_open, tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.ENOMEM, "Cannot allocate memory")

    monkeypatch.setattr("ecgc.model.memory_maps._Map", refuse)
    with (path := tmp_path / "huge.xml").open("wb") as file:
        file.truncate(ecgc.limits.document_bytes + 1)
    with path.open("rb") as file, pytest.raises(LimitError, match="past the limit document_bytes"):
        ecgc.read(file if is_open else path)


def test_a_stream_that_fills_the_memory_is_an_error_of_ours():
    class Endless(io.RawIOBase):
        def read(self):
            raise MemoryError

    with pytest.raises(LimitError, match="not enough memory"):
        ecgc.read(Endless())
