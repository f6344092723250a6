"""This script prints the hardware and the versions of the peers."""

from __future__ import annotations

import os
import platform
import re
from importlib.metadata import version
from pathlib import Path

_PEERS = "construct ecgdatakit edfio kaitaistruct neurokit2 openecg pydicom scipy sleepecg wfdb"


def machine() -> str:
    about = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", about.read_text() if about.exists() else "")
    memory_gb = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    return (
        f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores, {memory_gb:.0f} GB, "
        f"{platform.system()}, Python {platform.python_version()}.\n"
        f"Peers: {', '.join(f'{name} {version(name)}' for name in _PEERS.split())}."
    )


if __name__ == "__main__":
    print(machine())
