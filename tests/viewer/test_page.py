"""The viewer in Chromium. A test fails if the console shows an error, or the page asks another host."""

import re
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

import ecgc
from browser import chromium, laptop_page, viewer, wait_until_analysed, wait_until_drawn
from ecgc.datasets.simulator import simulate
from support import corpus_file, counts_record, tool

MM = 96 / 25.4
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    tool("chromium", "chromium")
    with viewer() as address, chromium() as found:
        yield found, address


@pytest.fixture
def page(browser, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page, faults = laptop_page(*browser), []
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda request: request.url.startswith(browser[1]) or faults.append(request.url))
    page.reload()
    page.wait_for_selector("#limit:not(:empty)")
    yield page
    page.close()
    assert faults == []


def drop(page, record, name="a.scp"):
    ecgc.write(record, name)
    page.set_input_files("#picker", name)
    wait_until_analysed(page)


def tab(page, name):
    page.get_by_role("tab", name=name).click()
    return page.locator("#panel")


def picture(page, canvas="#paper"):
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    wait_until_drawn(page)
    return page.locator(canvas).evaluate("(canvas) => canvas.toDataURL()")


def saved(page):
    with page.expect_download() as download:
        page.click("#save")
    download.value.save_as(path := Path("saved", download.value.suggested_filename))
    return path


def in_view(page):
    return [page.input_value(end) for end in ("#from", "#to")]


def test_from_a_file_to_a_finding_and_a_download(page):
    expect(page.locator("#show-download")).to_be_hidden()
    drop(page, record := simulate().replace(measurements=ecgc.Measurements(qt_ms=333)), "a.dcm")
    expect(page.locator("#who")).to_contain_text(record.patient.last_name)
    row = page.get_by_role("row", name="QT, ms").get_by_role("cell")
    expect(row).to_have_text([f"{ecgc.measure(record).qt_ms:.0f}", "333"])

    pictures = [picture(page)]
    for marks in ("combined", "per-lead", "compared"):
        page.select_option("#beat-marks", marks)
        pictures.append(picture(page))
    page.check("#waves")
    assert len({*pictures, picture(page)}) == 5
    expect(tab(page, "Beats")).to_contain_text(f"the {len(ecgc.detect_beats(record))} combined beats")
    expect(tab(page, "Rhythm")).to_contain_text("RMSSD")

    expect(tab(page, "Average")).to_contain_text("the average of 6 beats")
    before = picture(page, "#panel canvas")
    page.get_by_label("Neighbours on each side").fill("1")
    expect(page.locator("#panel")).to_contain_text("the average of 3 beats")
    assert picture(page, "#panel canvas") != before

    expect(tab(page, "Screening").locator(".finding")).to_have_count(6)
    page.get_by_text("Infarction").click()
    reason = ecgc.screen(ecgc.read("a.dcm"))["infarction"].contributions[0].title
    expect(page.locator(".finding[open]")).to_contain_text(reason, ignore_case=True)
    expect(tab(page, "Rules").get_by_role("row")).to_have_count(14)

    page.click("#show-download")
    assert saved(page).read_bytes().startswith(b"%PDF")
    page.select_option("[name=to]", "csv")
    expect(page.locator("#losses")).to_contain_text("median")
    page.check("[name=anonymize]")
    copy = ecgc.read(saved(page))
    assert copy.patient.last_name is None
    np.testing.assert_array_equal(copy.rhythm.microvolts(), record.rhythm.microvolts())


def test_a_broken_file_gives_its_message_and_the_next_opens(page, simulated):
    ecgc.write(simulated, "whole.scp")
    Path("cut.scp").write_bytes(Path("whole.scp").read_bytes()[:3000])
    page.set_input_files("#picker", "cut.scp")
    expect(page.get_by_role("alert")).to_contain_text(re.compile("cut.scp cannot be opened.*missing"))
    page.click("#demo")
    wait_until_analysed(page)
    expect(page.locator("#alert")).to_be_hidden()


def test_it_asks_for_a_missing_rate_and_unit(page):
    Path("bare.csv").write_text("II\n" + "1\n2\n" * 500)
    page.set_input_files("#picker", "bare.csv")
    page.get_by_label("Sampling rate").fill("250")
    page.get_by_label("Unit of the values").fill("mV")
    page.keyboard.press("Enter")
    expect(page.locator("#what")).to_contain_text("4 s at 250 Hz")
    tab(page, "Details").get_by_label("Factor").fill("0.5")
    page.get_by_role("button", name="Recalibrate").click()
    expect(page.locator("#what")).to_contain_text(re.compile("recalibrated . 0.5"))


def test_the_paper_and_the_calipers_are_to_scale(page):
    drop(page, counts_record(np.tile(np.repeat([0, 400], [1000, 500]), 4).astype(np.int16)))
    ink = page.locator("#paper").evaluate(
        """(canvas) => {
            const { data } = canvas.getContext("2d").getImageData(100, 80, 320, canvas.height - 120);
            return data.reduce((dark, red, n) => (n % 4 || red > 110 || dark.push(n / 4), dark), []);
        }"""
    )
    rows, columns = np.divmod(ink, 320)
    assert np.ptp(rows) == pytest.approx(10 * MM, abs=1.5)
    assert np.ptp(columns[rows < rows.min() + 10]) == pytest.approx(25 * MM, abs=1.5)
    page.get_by_role("button", name="Calipers").click()
    page.mouse.move(200, 400)
    page.mouse.down()
    page.mouse.move(200 + 20 * MM, 400 - 10 * MM)
    page.mouse.up()
    expect(page.locator("#readout")).to_have_text("800 ms · 75/min · 1 mV")


def test_moving_through_a_long_recording(page):
    drop(page, simulate(duration_s=120), "a.ecg")
    page.fill("#from", "1:10")
    page.fill("#to", "65")
    page.keyboard.press("Enter")
    assert in_view(page) == ["1:05.00", "1:10.00"]
    page.select_option("#go-unit", "samples")
    assert in_view(page) == ["32500", "35000"]
    page.click("#forward")
    assert in_view(page) == ["34750", "37250"]
    page.focus("#paper")
    page.keyboard.press("End")
    assert in_view(page) == ["57500", "60000"]
    page.locator("#overview").click(position={"x": 1, "y": 20})
    assert in_view(page) == ["0", "2500"]
    page.press("#paper", " ")
    expect(page.locator("#from")).not_to_have_value("0")
    page.get_by_role("button", name="Pause").click()
    page.press("#paper", "+")
    assert np.ptp([int(end) for end in in_view(page)]) < 2500


def test_text_from_a_file_or_a_user_stays_text(page, simulated):
    markup = "<img src=x><b>bold</b>"
    patient, statements = ecgc.Patient(last_name=markup), [ecgc.Statement(markup)]
    drop(page, simulated.replace(patient=patient, statements=statements), "<i>a.scp")
    expect(page.locator("#who")).to_have_text(markup)
    expect(page.locator(".statements")).to_contain_text(markup)
    expect(tab(page, "Details")).to_contain_text("<i>a.scp")
    page.press("#paper", "n")
    page.keyboard.type(f"{markup}\n")
    expect(tab(page, "Notes")).to_contain_text(markup)
    assert page.locator("img, b, i").count() == 1  # the logo
    page.get_by_role("button", name="Export the notes").click()
    assert [mark.text for mark in ecgc.read(saved(page), rate_hz=500).annotations] == [markup]


def test_expert_mode_and_the_dark_theme_are_remembered(page):
    expect(page.locator("#drop .guide")).to_be_visible()
    page.check("#expert")
    page.check("#dark")
    page.reload()
    expect(page.locator("#drop .guide")).to_be_hidden()
    expect(page.locator("html")).to_have_css("color-scheme", "dark")
    page.click("#show-about")
    expect(page.get_by_role("dialog")).to_contain_text(f"ecgc {ecgc.__version__}")


def test_a_real_wfdb_record_is_dropped_as_several_files(page):
    page.set_input_files("#picker", [corpus_file(f"wfdb/100s.{part}") for part in ("atr", "dat", "hea")])
    wait_until_analysed(page)
    expect(tab(page, "Details")).to_contain_text("MLII, V5")
    marked = picture(page)
    page.uncheck("#annotations")
    assert picture(page) != marked
