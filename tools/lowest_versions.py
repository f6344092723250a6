"""This script prints pip requirements that pin each dependency to the lowest version that is declared.

They cover what a user can install: the dependencies and the extra `all`. The tests' own tools follow as they
are declared. `make test-lowest` installs them.
"""

from __future__ import annotations

import re
import sys
import tomllib
from pathlib import Path
from typing import Any

PYPROJECT = Path(__file__).resolve().parents[1] / "pyproject.toml"

# Only `make lint` uses these, and they ask for newer versions of numpy and rich.
_FOR_LINTING = re.compile(r"import-linter|.*-stubs")


def _name(requirement: str) -> str:
    return re.split(r"[^\w.-]", requirement, maxsplit=1)[0].lower()


def _of_extra(project: dict[str, Any], extra: str) -> list[str]:
    """Return the requirements of an extra, with those of the project's other extras that it names."""
    found = []
    for requirement in project["optional-dependencies"][extra]:
        if own := re.fullmatch(rf"{project['name']}\[(.*)\]", requirement):
            found += [each for name in own[1].split(",") for each in _of_extra(project, name.strip())]
        else:
            found.append(requirement)
    return found


def _pinned(requirement: str) -> str:
    specifiers, separator, marker = requirement.partition(";")
    if not (lowest := re.search(r"[>=~]=\s*([\w.]+)", specifiers)):
        raise ValueError(f"{requirement!r} in pyproject.toml has no lowest version")
    return f"{re.split('[<>=~!]', specifiers)[0].strip()}=={lowest[1]}{separator}{marker}"


def requirements(project: dict[str, Any]) -> list[str]:
    """Return the pinned dependencies and then the tests' tools, given pyproject.toml's table `project`."""
    pins = [_pinned(each) for each in (*project["dependencies"], *_of_extra(project, "all"))]
    taken = set(map(_name, pins))
    tools = [each for each in _of_extra(project, "dev") if _name(each) not in taken]
    return [*pins, *(each for each in tools if not _FOR_LINTING.fullmatch(_name(each)))]


if __name__ == "__main__":
    lines = requirements(tomllib.loads(PYPROJECT.read_text(encoding="utf-8"))["project"])
    sys.stdout.writelines(f"{line}\n" for line in lines)
