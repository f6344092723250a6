"""These tests check DICOM's character sets and the three groups of a name, in both directions."""

import io

import pytest

import ecgc
from dicom_files import ecg, item, saved, written
from ecgc.wire.containers.dicom.character_sets import CharacterSets
from ecgc_formats import dicom
from support import counts_record, noise, oracle

NAMES = {
    100: "Müller",
    101: "Łukasz",
    109: "Ħili",
    110: "Ķēniņš",
    144: "Иванов",
    127: "قباني",
    126: "Νίκος",
    138: "שרון",
    148: "Çavuşoğlu",
    166: "นามสกุล",
    13: "ﾔﾏﾀﾞ",
    87: "山田",
    159: "鷗",
    149: "홍",
    58: "张",
}
SINGLE = [(f"ISO_IR {number}", name) for number, name in NAMES.items() if number not in (87, 159, 149, 58)]
SWITCHED = [(f"\\ISO 2022 IR {number}", name) for number, name in NAMES.items()]
MIXED = [
    ("ISO 2022 IR 100\\ISO 2022 IR 149", "é홍é"),
    ("ISO 2022 IR 100\\ISO 2022 IR 87", "Zoë山田ëx"),
    ("ISO 2022 IR 13\\ISO 2022 IR 87\\ISO 2022 IR 159", "ﾓﾘ森鷗外"),
    ("ISO 2022 IR 126\\ISO 2022 IR 144\\ISO 2022 IR 101", "ΝИŁ"),
    ("ISO_IR 192", "王𠀋"),
    ("GB18030", "王𠀋"),
    ("GBK", "乗"),  # its second byte is a backslash
]


def in_sets(stated, name):
    dataset = ecg()
    dataset.SpecificCharacterSet, dataset.PatientName = stated.split("\\"), name
    return saved(dataset)


@pytest.mark.parametrize(("stated", "name"), SINGLE + SWITCHED + MIXED)
def test_a_name_that_pydicom_wrote_is_read(stated, name):
    record = ecgc.read(in_sets(stated, f"{name}^{name}"), strict=True)
    assert record.patient == ecgc.Patient(last_name=name, first_name=name)


@pytest.mark.filterwarnings("ignore:Failed to encode")  # pydicom cannot write back all that it reads
@pytest.mark.parametrize(("stated", "name"), SINGLE + SWITCHED + MIXED)
def test_an_edited_name_is_written_in_the_sets_of_the_file(stated, name):
    tree = dicom.parse(in_sets(stated, "Old^Name"))
    tree.patient.name = [name, f"A{name}"]
    data = dicom.build(tree)
    assert dicom.parse(data).patient.name == [name, f"A{name}"]
    theirs = str(oracle("pydicom").dcmread(io.BytesIO(data)).PatientName)
    # pydicom leaves the escape of GB 2312 in the text.
    assert theirs.replace("\x1b$)A", "") == f"{name}^A{name}"


@pytest.mark.parametrize(
    ("stated", "text", "raw"),
    [
        ("ISO 2022 IR 13\\ISO 2022 IR 87", "ﾔﾏ^ﾀ=山田^ま", b"\xd4\xcf^\xc0=\x1b$B;3ED\x1b(J^\x1b$B$^\x1b(J"),
        ("\\ISO 2022 IR 149", "Hong=洪^吉", b"Hong=\x1b$)C\xfb\xf3^\x1b$)C\xd1\xce"),
        ("ISO 2022 IR 100\\ISO 2022 IR 144", "И^é", b"\x1b-L\xb8\x1b-A^\xe9"),
        ("ISO_IR 203", "œ€", b"\xbd\xa4"),
    ],
)
def test_the_bytes_are_those_that_the_standard_asks_for(stated, text, raw):
    sets = CharacterSets(stated, {})
    assert (sets.encoded(text, b"PN"), sets.decoded(raw, b"PN")) == (raw, text)


@pytest.mark.parametrize(
    ("vr", "delimiter", "letter"),
    [
        (b"PN", "^", "é"),
        (b"PN", "=", "é"),
        (b"LO", "\\", "é"),
        (b"LT", "\n", "é"),
        (b"LO", "^", "щ"),
        (b"LT", "\\", "щ"),
    ],
)
def test_the_first_set_holds_again_after_a_delimiter(vr, delimiter, letter):
    sets = CharacterSets("ISO 2022 IR 100\\ISO 2022 IR 144", {})
    assert sets.decoded(b"\x1b-L\xe9" + delimiter.encode() + b"\xe9", vr) == f"щ{delimiter}{letter}"


def test_an_item_may_name_its_own_set():
    dataset = ecg()
    dataset.SpecificCharacterSet, dataset.PatientName = "ISO_IR 100", "Müller"
    dataset.WaveformAnnotationSequence = [
        item(SpecificCharacterSet="ISO_IR 144", UnformattedTextValue="Ритм")
    ]
    record = ecgc.read(saved(dataset), strict=True)
    assert (record.patient.last_name, record.statements[0].text) == ("Müller", "Ритм")


def test_what_the_sets_cannot_hold_or_read_is_reported_without_the_name():
    data = in_sets("ISO_IR 100", "Old^Name")
    tree = dicom.parse(data)
    tree.patient.name = ["Łukasz"]
    with pytest.raises(ecgc.EcgError, match=r"patient\.name.*character set, ISO_IR 100, lacks") as error:
        dicom.build(tree)
    assert "ukasz" not in str(error.value)
    assert "'ISO_IR 999' is unknown" in str(ecgc.read(data.replace(b"IR 100", b"IR 999")).warnings[0])
    assert "not valid ISO_IR 100" in str(ecgc.read(data.replace(b"Old^", b"\x1b$Z^")).warnings[0])


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        ("Yamada^Tarou=山田^太郎=やまだ^たろう", ("Yamada", "山田^太郎", "やまだ^たろう")),
        ("=山田^太郎=やまだ^たろう", ("山田", "山田^太郎", "やまだ^たろう")),
        ("Yamada^Tarou==やまだ^たろう", ("Yamada", None, "やまだ^たろう")),
    ],
)
def test_the_groups_of_a_name_are_kept_and_anonymising_removes_them(name, parts, tmp_path):
    record = ecgc.read(in_sets("\\ISO 2022 IR 87", name))
    assert (record.patient.last_name, record.patient.ideographic_name, record.patient.phonetic_name) == parts
    losses, theirs, _ = written(record, tmp_path)
    assert (losses, str(theirs.PatientName)) == ([], name)
    assert not written(ecgc.anonymize(record), tmp_path)[1].PatientName


def test_a_new_file_can_be_given_other_sets_than_utf_8():
    patient = ecgc.Patient(last_name="Hong", ideographic_name="洪^吉洞", phonetic_name="홍^길동")
    tree = dicom.from_record(counts_record(noise(1, 10), patient=patient))
    tree.character_sets = "\\ISO 2022 IR 149"
    data = dicom.build(tree)
    assert oracle("pydicom").dcmread(io.BytesIO(data)).PatientName == "Hong=洪^吉洞=홍^길동"
    assert "홍".encode("euc_kr") in data
