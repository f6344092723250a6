"""This script makes the README's two pictures from the simulated ECG."""

from __future__ import annotations

from pathlib import Path

from PIL import Image

import ecgc
from browser import chromium, laptop_page, viewer, wait_until_analysed
from ecgc.datasets.simulator import simulate

FOLDER = Path(__file__).resolve().parents[1] / "docs/pictures"


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    ecgc.write(ecgc.with_measurements(simulate(), replace=True), FOLDER / "paper.png", dpi=150)
    with viewer() as address, chromium() as browser:
        page = laptop_page(browser, address)
        page.click("#demo")
        wait_until_analysed(page)
        page.check("#waves")
        page.get_by_role("tab", name="Screening").click()
        page.get_by_text("Hypertrophy").click()
        page.screenshot(path=FOLDER / "viewer.png")
    for path in FOLDER.glob("*.png"):
        Image.open(path).convert("RGB").quantize(256).save(path, optimize=True)


if __name__ == "__main__":
    main()
