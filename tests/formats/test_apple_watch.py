"""These tests check the CSV export of the Apple Watch."""

import csv
import datetime
import io

import pytest

import ecgc
from ecgc_formats import apple_watch
from support import assert_signal, corpus_file, counts_record, expected

NAME = "consumer-csv/apple_watch_nl.csv"
STAMP = "2023-06-28 13:03:46 -0700"
LINES = {
    "en": 'Name,{}|Date of Birth,"Jan 31, 1990"|Recorded Date,{}|Classification,Sinus Rhythm|Symptoms,|'
    'Software Version,1.90|Device,"Watch4,2"|Sample Rate,511.5 hertz|||Lead,Lead I|Unit,µV||-160.933|1017|',
    "de": 'Name,{}|Geburtstag,"31.01.1990"|Aufzeichnungsdatum,{}|Klassifizierung,Sinusrhythmus|Symptome|'
    'Softwareversion,1.90|Gerät,"Watch4,2"|Messrate,511,5\xa0Hertz||Ableitung,Ableitung I|Einheit,µV|||'
    "-160,933|1017|",
    "fr": 'Nom,{}|Date de naissance,"31 janv. 1990"|Date d\'enregistrement,{}|Classification,Rythme sinusal|'
    'Symptômes,|Version du logiciel,1.90|Appareil,"Watch4,2"|Fréquence d\'échantillonnage,511,5 hertz|||'
    "Dérivation,Dérivation I|Unité,µV||-160,933|1017|",
    "ja": '名前,{}|生年月日,"1990/01/31"|記録日,{}|分類,洞調律|症状,|ソフトウェアバージョン,1.90|'
    'デバイス,"Watch4,2"|サンプルレート,511.5ヘルツ|||リード,リードI|単位,µV||-160.933|1017|',
    "zh": '姓名,{}|出生日期,"1990年1月31日"|记录日期,{}|分类,窦性心律|症状,|软件版本,1.90|'
    '设备,"Watch4,2"|采样速率,511.5赫兹|||导联,I导联|单位,μV||-160.933|1017|',
}
LOCALES = {name: lines.format("Ann Lee", STAMP).replace("|", "\n") for name, lines in LINES.items()}


def assert_is_the_example(record):
    assert (record.format, record.rhythm.leads, record.rhythm.rate_hz) == ("apple-watch", ["I"], 511.5)
    assert record.rhythm.microvolts().tolist() == [pytest.approx([-160.933, 1017])]
    assert record.patient == ecgc.Patient(
        first_name="Ann", last_name="Lee", birth_date=datetime.date(1990, 1, 31)
    )
    assert record.acquisition.started_at.isoformat() == "2023-06-28T13:03:46-07:00"
    assert (record.acquisition.device.model, len(record.statements)) == ("Watch4,2", 1)


def test_a_real_export_matches_and_is_rebuilt_exactly():
    data, facts = corpus_file(NAME).read_bytes(), expected(NAME)
    record = ecgc.read(data, strict=True)
    assert_signal(record.rhythm, facts)
    assert record.acquisition.started_at.isoformat() == facts["metadata"]["acquisition_time"]
    assert (record.rhythm.rate_hz, list(map(str, record.statements))) == (511.844, ["Sinusritme"])
    assert apple_watch.build(apple_watch.parse(data)) == data


@pytest.mark.parametrize("locale", LOCALES)
@pytest.mark.parametrize(("encoding", "end"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n")])
def test_any_locale_reads_alike(locale, encoding, end):
    assert_is_the_example(ecgc.read(LOCALES[locale].replace("\n", end).encode(encoding), strict=True))


def test_so_does_a_copy_saved_by_a_spreadsheet():
    rows = [line if "," in line else f"{line}," for line in LOCALES["en"].splitlines()]
    assert_is_the_example(ecgc.read("\r\n".join(rows).encode("cp1252"), strict=True))


def resaved(locale, change, separator=","):
    """The example after a spreadsheet has loaded it, `change` has edited each row, and it was saved."""
    rows = list(csv.reader(LOCALES[locale].splitlines()))
    width, text = max(map(len, rows)), io.StringIO()
    filled = (change(number, row + [""] * (width - len(row))) for number, row in enumerate(rows))
    csv.writer(text, delimiter=separator).writerows(filled)
    return text.getvalue()


@pytest.mark.parametrize("locale", ["en", "de", "ja"])
@pytest.mark.parametrize("title", ["My ECG", "sep=,", "Exported,2024-05-02\n# ward 4\n", "12 May,,"])
def test_rows_above_the_header_are_passed_over(title, locale):
    data = f"{title}\n{LOCALES[locale]}".encode()
    assert_is_the_example(ecgc.read(data, strict=True))
    assert apple_watch.build(apple_watch.parse(data)) == data


@pytest.mark.parametrize(("locale", "separator"), [("en", ","), ("en", ";"), ("en", "\t"), ("de", ",")])
@pytest.mark.parametrize(
    ("change", "warns"),
    [
        pytest.param(lambda number, row: [*row, "note"], True, id="text"),
        pytest.param(lambda number, row: [*row, number / 4], True, id="numbers"),
        pytest.param(lambda number, row: [*row, "" if number else "Remarks"], True, id="heading"),
        pytest.param(lambda number, row: [*row, "moved" if number > 12 else ""], True, id="samples"),
        pytest.param(lambda number, row: [*row, ""], False, id="empty"),
        pytest.param(lambda number, row: ["", *row], False, id="empty first"),
        pytest.param(lambda number, row: [number, *row], False, id="index"),
    ],
)
def test_a_further_column_is_left_out(change, warns, locale, separator):
    record = ecgc.read(resaved(locale, change, separator).encode())
    assert_is_the_example(record)
    assert {"further column" in warning for warning in record.warnings} == ({True} if warns else set())


@pytest.mark.parametrize("locale", ["en", "de"])
@pytest.mark.parametrize("cell", ["x", "7"])
def test_so_is_a_cell_that_a_script_adds_to_every_line(cell, locale):
    text = LOCALES[locale].replace("\n", f",{cell}\n")
    assert_is_the_example(ecgc.read(text.encode()))


def test_a_comma_in_a_text_is_no_further_column():
    text = LOCALES["en"].replace("Symptoms,", "Symptoms,Fatigue,Dizziness")
    assert ecgc.read(text.encode(), strict=True).patient.referral_reasons == ("Fatigue,Dizziness",)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Title\n" + LOCALES["en"].replace("511.5", "5x1"), "at line 9: expected 'Sample Rate,"),
        ("sep=,\n" + LOCALES["en"].replace("1017", "10x7\n5"), "at line 16: expected a number"),
        (LOCALES["de"].replace("511,5", "511,note,5"), "at line 8: expected 'Sample Rate,"),
        (resaved("de", lambda _, row: row, ";"), "at line 8: expected 'Sample Rate,"),
        (
            LOCALES["en"].replace(",", ";").replace(".933", ";933").replace("1017", "-170;5"),
            "at line 14: .* the decimals of",
        ),
    ],
    ids=range(5),
)
def test_a_message_names_the_line_that_is_wrong(text, message):
    with pytest.raises(ecgc.EcgError, match=message):
        ecgc.read(text.encode())


def test_the_english_layout_is_written():
    file = io.BytesIO()
    assert ecgc.write(ecgc.read(LOCALES["ja"].encode()), file, "apple-watch") == []
    wanted = LOCALES["en"].replace('"Jan 31, 1990"', "31 Jan 1990").replace("Sinus Rhythm", "洞調律")
    assert file.getvalue().decode() == wanted


def test_a_birth_date_in_doubt_is_not_guessed():
    record = ecgc.read(LOCALES["en"].replace("Jan 31, 1990", "01/02/1990").encode())
    assert (record.patient.birth_date, record.warnings[0].path) == (None, "birth_date")


def test_text_cannot_become_a_formula_or_a_line():
    record, file = (
        counts_record([1, 2], patient=ecgc.Patient(last_name="=1+1"), statements=['@a,"b"\n7']),
        io.BytesIO(),
    )
    ecgc.write(record, file, "apple-watch")
    lines = file.getvalue().decode().split("\n")
    assert (lines[0], lines[3], lines[13:]) == (
        "Name,'=1+1",
        'Classification,"\'@a,""b"" 7"',
        ["2.5", "5", ""],
    )
    copy = ecgc.read(file.getvalue(), strict=True)
    assert (copy.patient.last_name, copy.statements[0].text, copy.acquisition.date) == (
        "=1+1",
        '@a,"b" 7',
        None,
    )
