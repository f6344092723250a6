"""The last step of every back end: a template, then ruff to sort the imports and wrap the lines."""

from __future__ import annotations

import subprocess
import textwrap
from functools import cache

import jinja2
from ruff.__main__ import find_ruff_bin  # type: ignore[import-untyped]

from ecgc.model import EcgError

LINE_LENGTH = 110


def _prose(text: str, indent: int, prefix: str = "") -> list[str]:
    """Wrap a spec's text, leaving out anything that could end a line or hide in one."""
    printable = "".join(character if character.isprintable() else " " for character in text)
    width = LINE_LENGTH - indent - len(prefix) - len('""""""')
    return [prefix + line for line in textwrap.wrap(printable, width, break_long_words=False)]


def docstring(text: str, indent: int = 0) -> str:
    """Return a docstring in which the text, whose paragraphs are its lines, stays text."""
    escaped = text.replace("\\", "\\\\").replace('"""', r"\"\"\"")
    body = "\n\n".join("\n".join(_prose(paragraph, indent)) for paragraph in escaped.split("\n") if paragraph)
    body += "\n" if "\n" in body else " " if body.endswith('"') else ""
    return textwrap.indent(f'"""{body}"""', " " * indent).lstrip()


def comment(text: str) -> str:
    # The colon keeps a tool from taking text such as "type: ignore" for an order.
    return "\n".join(_prose(text, 0, "#: "))


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("ecgc_compiler"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(docstring=docstring, comment=comment)
    return environment


def lay_out(template: str, **context: object) -> str:
    source = _environment().get_template(template).render(**context)
    first_party = 'lint.isort.known-first-party = ["ecgc", "ecgc_formats"]'
    source = _ruff(source, "check", "--fix-only", "--select", "I,F401", "--config", first_party)
    return _ruff(source, "format")


def _ruff(source: str, *arguments: str) -> str:
    shared = [
        "--isolated",
        "--no-cache",
        "--quiet",
        f"--line-length={LINE_LENGTH}",
        "--target-version=py311",
        "-",
    ]
    done = subprocess.run([find_ruff_bin(), *arguments, *shared], input=source.encode(), capture_output=True)
    if done.returncode:
        raise EcgError(f"ruff could not lay out the generated code: {done.stderr.decode(errors='replace')}")
    return done.stdout.decode().replace("\r\n", "\n")
