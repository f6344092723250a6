"""This script runs some or all benchmarks, and puts what each prints between its marks in the manual."""

from __future__ import annotations

import os
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
_BLOCK = re.compile(r"(<!-- benchmarks/(\w+)\.py -->\n).*?(<!-- end -->)", re.S)
# A benchmark that misses a floor exits with 1, and so does one that crashes.
_CRASHED = "Traceback (most recent call last)"


def pages() -> dict[str, Path]:
    """Where each benchmark's figures stand."""
    found = sorted((ROOT / "docs").glob("*.md"))
    return {block[2]: page for page in found for block in _BLOCK.finditer(page.read_text(encoding="utf-8"))}


def replaced(page: str, name: str, figures: str) -> str:
    return _BLOCK.sub(
        lambda old: f"{old[1]}\n{figures.strip()}\n\n{old[3]}" if old[2] == name else old[0], page
    )


def run(name: str, page: Path) -> bool:
    """Say whether it reached its floors."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(("tools", "training"))}
    command = [sys.executable, f"benchmarks/{name}.py"]
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    figures, is_met = done.stdout, not done.returncode
    if not is_met and ("MISSED" not in figures or _CRASHED in done.stderr):
        print(f"{name} failed, so its figures stay as they were:\n{done.stderr}", file=sys.stderr)
        return False
    print(figures := re.sub(r"\n{3,}", "\n\n", figures), flush=True)
    page.write_text(replaced(page.read_text(encoding="utf-8"), name, figures), encoding="utf-8")
    return is_met


if __name__ == "__main__":
    places = pages()
    if unknown := sorted(set(sys.argv[1:]) - places.keys()):
        sys.exit(f"there is no benchmark {unknown[0]}; there are {', '.join(places)}")
    verdicts = [run(name, places[name]) for name in sys.argv[1:] or places]
    sys.exit(not all(verdicts))
