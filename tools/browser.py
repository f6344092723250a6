"""This module starts a viewer and a browser, for tests, benchmarks and the manual's pictures."""

from __future__ import annotations

import contextlib
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator

from playwright.sync_api import Browser, Page, sync_playwright

# It is to talk to the viewer alone.
_QUIET = [
    *("--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"),
    *("--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
]
# On a machine's first run, the analysis compiles its kernels.
_TIMEOUT_MS = 180_000


@contextlib.contextmanager
def viewer(*arguments: object, python: str = sys.executable, **environment: str) -> Iterator[str]:
    """Give its address."""
    command = [python, "-m", "ecgc", "serve", "--port", "0", "--no-browser", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=os.environ | environment) as server:
        try:
            assert server.stdout
            yield server.stdout.readline().strip()
        finally:
            server.terminate()


@contextlib.contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield (browser := playwright.chromium.launch(executable_path=shutil.which("chromium"), args=_QUIET))
        browser.close()


def laptop_page(browser: Browser, address: str) -> Page:
    page = browser.new_page(viewport={"width": 1366, "height": 700})
    page.set_default_timeout(_TIMEOUT_MS)
    page.goto(address)
    page.wait_for_selector("#limit:not(:empty)", state="attached")
    return page


def wait_until_drawn(page: Page) -> None:
    page.wait_for_selector("#workspace #paper[aria-busy=false]")


def wait_until_analysed(page: Page) -> None:
    page.get_by_role("tab", name="Screening").wait_for()
    wait_until_drawn(page)
