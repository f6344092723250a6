"""This script checks that all which the last release exported or stored still works; see `make released`.

The comparison itself is `tools/released.py` in the folder that `ECGC_DATA` names, since it needs the real
files there. Without that folder or the released commit, this says so, and fails only when `CI` is set.
"""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
from pathlib import Path

RELEASE = "87ff6a8"
ROOT = Path(__file__).resolve().parents[1]


def _has_commit(checkout: Path) -> bool:
    command = ["git", "-C", str(checkout), "cat-file", "-e", f"{RELEASE}^{{commit}}"]
    return bool(shutil.which("git")) and subprocess.run(command, capture_output=True).returncode == 0


def main(checkout: Path = ROOT) -> int:
    script = Path(os.environ.get("ECGC_DATA") or checkout.parent / "shared") / "tools" / "released.py"
    if not script.is_file():
        reason = f"there is no {script}; set ECGC_DATA to the folder that holds tools/ and corpus/"
    elif not _has_commit(checkout):
        reason = f"git does not find the commit {RELEASE} in {checkout}; fetch the whole history"
    else:
        return subprocess.run([sys.executable, script, RELEASE, checkout]).returncode
    print(f"cannot compare with the release: {reason}", file=sys.stderr)
    return 1 if os.environ.get("CI") else 0


if __name__ == "__main__":
    sys.exit(main())
