"""Each fast path really runs. That it agrees with the plain one would also hold if it always gave up."""

import importlib
import io
import linecache
import pkgutil
import traceback
from collections import Counter

import pytest

import ecgc
from ecgc import wire
from ecgc.wire import documents, kernels
from ecgc.wire.binary.crc import Crc
from ecgc.wire.containers.csv import body
from ecgc.wire.containers.dicom import coding
from ecgc.wire.documents import reading
from ecgc.wire.kernels import Kernel
from ecgc_formats import dicom, muse
from support import counts_record, format_module, noise


def written(record, name):
    ecgc.write(record, file := io.BytesIO(), name)
    return file.getvalue()


def calls_of(monkeypatch, owner, name):
    """Return a list that gains the arguments and the result of each call."""
    calls, function = [], getattr(owner, name)

    def spy(*arguments):
        calls.append((arguments, result := function(*arguments)))
        return result

    monkeypatch.setattr(owner, name, spy)
    return calls


@pytest.fixture(scope="module")
def small():
    return counts_record(noise(12, 50, peak=50))


@pytest.fixture
def nothing_read_yet(monkeypatch):
    monkeypatch.setattr(reading, "_documents_read", Counter())


@pytest.mark.usefixtures("nothing_read_yet")
def test_unrolling_starts_with_each_formats_third_document(small):
    for name in ("muse", "dicom", "mfer", "apple-watch"):
        module = format_module(name)
        data = module.build(module.from_record(small))
        trees = [module.parse(data) for _ in range(4)]
        assert [tree.source.was_read_unrolled for tree in trees] == [False, False, True, True], name
        assert trees[0] == trees[3]


@pytest.mark.usefixtures("nothing_read_yet")
def test_a_document_is_unrolled_at_once_for_its_many_nodes_and_not_for_its_many_samples():
    long = counts_record(noise(1, 500_000))
    assert not dicom.parse(dicom.build(dicom.from_record(long))).source.was_read_unrolled
    marks = [ecgc.Annotation(sample=sample, text="N") for sample in range(1000)]
    annotated = dicom.from_record(counts_record(noise(1, 1000), annotations=marks))
    assert dicom.parse(dicom.build(annotated)).source.was_read_unrolled


def test_a_flawed_document_is_left_to_the_table_reader(small):
    data = written(small.replace(patient=ecgc.Patient(last_name="Xy")), "dicom")
    reading.start_unrolling(dicom.parse(data).source_type)
    tree = dicom.parse(data.replace(b"Xy", b"X\xff"))
    assert not tree.source.was_read_unrolled
    assert [flaw.reason for flaw in tree.warnings] == ["a text is not valid utf-8"]


@pytest.mark.parametrize(
    "tag", [b"\x3a\x00\x08\x02", b"\x3a\x00\x11\x02", b"\x3a\x00\x00\x02", b"\0\x54\0\1"]
)
def test_a_value_where_a_sequence_belongs_is_read_alike_by_both_readers(small, tag):
    def outcome(**settings):
        try:
            return dicom.FORMAT.parse(damaged, **settings)
        except ecgc.EcgError as error:
            return str(error)

    data = written(small, "dicom")
    reading.start_unrolling(dicom.parse(data).source_type)
    damaged = data.replace(tag + b"SQ", tag + b"OB")
    assert damaged != data
    assert outcome() == outcome(spans=[]) != dicom.parse(data)


def test_a_bug_in_an_unrolled_reader_is_raised_with_its_source_line(small, monkeypatch):
    data = written(small, "muse")
    reading.start_unrolling(muse.parse(data).source_type)
    monkeypatch.setattr(documents.Packed, "read", lambda *_: None.text)
    monkeypatch.setattr(reading, "_TableReader", None)
    linecache.checkcache()
    with pytest.raises(AttributeError, match="text") as caught:
        muse.parse(data)
    frames = [frame for frame in traceback.extract_tb(caught.tb) if frame.filename.startswith("<unrolled")]
    assert frames[0].filename.endswith(": Muse>")
    assert "value(document, " in frames[-1].line


def every_kernel():
    found = pkgutil.walk_packages(wire.__path__, "ecgc.wire.")
    modules = (importlib.import_module(module.name) for module in found)
    return {value for module in modules for value in vars(module).values() if isinstance(value, Kernel)}


def test_every_kernel_runs_compiled_once_there_is_work_and_gives_the_same_results(small, monkeypatch):
    files = [written(small, name) for name in ("scp", "sierra", "aecg")]

    def results():
        """A new kernel needs a use here."""
        modbus = Crc(16, 0x8005, 0xFFFF, reflect_in=True, reflect_out=True)
        return [modbus.compute(b"123456789"), *(ecgc.read(data).rhythm.digital.tolist() for data in files)]

    compiled, interpreted = (calls_of(monkeypatch, Kernel, form) for form in ("compiled", "interpreted"))
    with monkeypatch.context() as asleep:
        asleep.setattr(Kernel, "awake", staticmethod(lambda: False))
        plain = results()
    assert interpreted
    assert not compiled

    interpreted.clear()
    monkeypatch.setattr(Kernel, "interpreted_steps", kernels.WAKE_AFTER_STEPS + 1)
    assert results() == plain
    assert not interpreted
    assert {arguments[0] for arguments, _ in compiled} == every_kernel()
    assert all(kernel._compiled.nopython_signatures for kernel in every_kernel())


@pytest.mark.parametrize(("separator", "mark"), [(",", "."), ("\t", "."), (";", ",")])
def test_numpy_reads_a_table_of_plain_numbers(monkeypatch, separator, mark):
    cell_by_cell = calls_of(monkeypatch, body._Slow, "read")
    text = "I,II\n1.5,-2\n3,4.25\n".translate({ord(","): separator, ord("."): mark})
    record = ecgc.read(text.encode(), "csv", rate_hz=500, unit="uV")
    assert record.rhythm.microvolts().tolist() == [[1.5, 3], [-2, 4.25]]
    assert not cell_by_cell
    ecgc.read(f"{text}5{separator}\n".encode(), "csv", rate_hz=500, unit="uV")
    assert cell_by_cell


def test_dicoms_short_elements_are_looked_up_whole_and_its_numbers_are_not_made_text(small, monkeypatch):
    data = written(small, "dicom")
    sound = dicom.parse(data)
    reading.start_unrolling(sound.source_type)
    taken_apart, start = [], coding.Decoder.__init__

    def start_spying(decoder, *arguments):
        start(decoder, *arguments)
        unpack = decoder._short
        decoder._short = lambda *place: taken_apart.append(head := unpack(*place)) or head

    monkeypatch.setattr(coding.Decoder, "__init__", start_spying)
    texts = calls_of(monkeypatch, type(sound.source), "text")
    assert dicom.parse(data) == sound
    # The description of the file ends at an element that is taken apart and left.
    assert Counter(vr for _, _, vr, _ in taken_apart).keys() - {b"CS"} == {b"OB", b"OW"}
    assert {node[0] for (_, node, _), _ in texts} & {b"DS", b"US", b"UL", b"SH"} == set()
