"""This benchmark measures how long a user of the viewer waits, in Chromium on the machine that serves it."""

from __future__ import annotations

import random
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Browser, Page

import holter
from browser import chromium, laptop_page, viewer, wait_until_analysed, wait_until_drawn
from harness import corpus

_DAY_S, _TURNS = 86_400, 20
_RESTING = (
    "scp/toolkit-example.scp",
    "dicom/mortara_eli250_12lead.dcm",
    "aecg/hl7_example.xml",
    "muse/muse9_mac55.xml",
    "sierra/v10401_tc.xml",
)
_SPANS = {"5 s": 5, "1 min": 60, "2.5 min": 150, "10 min": 600, "1 h": 3600, "24 h": _DAY_S}
# From an event to the frame after the one in which the new samples are drawn.
_WATCH = """(kind) => { window.waited = new Promise((done) => addEventListener(kind, () => {
    const [began, paper] = [performance.now(), document.getElementById("paper")];
    new MutationObserver((_, observer) => {
        if (paper.ariaBusy === "true") return;
        observer.disconnect();
        requestAnimationFrame(() => setTimeout(() => done(performance.now() - began)));
    }).observe(paper, { attributeFilter: ["aria-busy"] });
}, { capture: true, once: true })); }"""

Row = tuple[str, list[float], float | None]


def uploaded(browser: Browser, address: str, path: Path) -> float:
    page = laptop_page(browser, address)
    page.evaluate(_WATCH, "change")
    page.set_input_files("#picker", path)
    waited = float(page.evaluate("waited"))
    wait_until_analysed(page)
    page.close()
    return waited


def moved(page: Page, span_s: int) -> float:
    start = random.uniform(0, _DAY_S - span_s)
    # A view of the whole has only one place, so it is reached from another.
    for ends in ((0, 3), (start, start + span_s)):
        page.fill("#from", f"{ends[0]:.2f}")
        page.fill("#to", f"{ends[1]:.2f}")
        page.evaluate(_WATCH, "submit")
        page.keyboard.press("Enter")
        waited = float(page.evaluate("waited"))
    return waited


def resting(browser: Browser) -> Iterator[Row]:
    with viewer() as address:
        uploaded(browser, address, corpus() / _RESTING[-1])
        times = [uploaded(browser, address, corpus() / name) for name in _RESTING * 4]
    yield "A resting ECG in five formats, from choosing the file", times, 1000


def day(browser: Browser, path: Path) -> Iterator[Row]:
    with viewer(path) as address:
        began, page = time.perf_counter(), laptop_page(browser, address)
        wait_until_drawn(page)
        yield (
            "A day of twelve leads at 1000 Hz: its first page, from launch",
            [1000 * (time.perf_counter() - began)],
            None,
        )
        page.wait_for_selector("#overview[aria-busy=false]")
        yield "Its overview", [1000 * (time.perf_counter() - began)], None
        yield "Any 5 s, while it is being analysed", [moved(page, 5) for _ in range(_TURNS)], 150
        assert page.is_visible("#analysing")
        wait_until_analysed(page)
        for title, span_s in _SPANS.items():
            yield f"Any {title}", [moved(page, span_s) for _ in range(_TURNS)], 150
        page.click("#filter-summary")
        page.check("#baseline")
        page.select_option("#notch_hz", "50")
        wait_until_drawn(page)
        for title in ("5 s", "1 min", "2.5 min"):
            yield f"Any {title}, with filters on", [moved(page, _SPANS[title]) for _ in range(_TURNS)], 150


def main(folder: Path) -> bool:
    random.seed(0)
    holter.make(path := folder / "day.ecg", _DAY_S)
    print("| Until drawn | Median, ms | Longest, ms | Ceiling |\n|---|--:|--:|--:|")
    reached = True
    with chromium() as browser:
        for title, times, ceiling in (*resting(browser), *day(browser, path)):
            verdict = " MISSED" if ceiling and max(times) > ceiling else ""
            figures = f"{statistics.median(times):.0f} | {max(times):.0f}"
            print(f"| {title} | {figures} | {ceiling or 'none'}{verdict} |")
            reached &= not verdict
    return reached


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="ecgc-day-") as scratch:
        sys.exit(not main(Path(scratch)))
