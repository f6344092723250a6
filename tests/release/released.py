"""Access to the fixtures of the release."""

import json
from pathlib import Path

from summaries import meaning

FOLDER = Path(__file__).parent / "0.1.0"


def stored(name):
    text = (FOLDER / name).read_text(encoding="utf-8")
    return json.loads(text) if name.endswith(".json") else text.splitlines()


def assert_means(record, earlier):
    """A later release may find more in a file, but neither less nor a new flaw."""
    found = meaning(record)
    assert {key: found.get(key) for key in earlier} == earlier
    assert {key for key in found if key.startswith("warnings")} <= earlier.keys()
