"""This module finds an example of each key in the specs that the tests compile."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple

import yaml

from ecgc_compiler import language
from ecgc_compiler.language.mappings import key_uses
from ecgc_compiler.language.vocabulary import vocabulary
from ecgc_compiler.load import builtin_specs
from ecgc_compiler.semantics.codec_names import is_older

EXAMPLES = Path(language.__file__).with_name("examples")
_MAX_LENGTH = 70
_NEEDS_QUOTES = re.compile(r"[,\[\]{}]")


class Example(NamedTuple):
    """A key with its value, and the spec that has it."""

    text: str
    path: str
    """This leads from the top of the repository."""


@cache
def examples() -> dict[tuple[str, str], Example]:
    """Return an example for each entry of the vocabulary and key of it.

    The language's own examples come before the shipped specs.
    """
    shipped = _usual_values(builtin_specs().rglob("*.yaml"), builtin_specs(), "specs")
    own = _usual_values(EXAMPLES.rglob("*.yaml"), EXAMPLES, "generator/ecgc_compiler/language/examples")
    return shipped | own


def _usual_values(paths: Iterable[Path], folder: Path, shown: str) -> dict[tuple[str, str], Example]:
    """Take the value that most specs have, and of those the shortest."""
    found = defaultdict[tuple[str, str], list[Example]](list)
    for path in sorted(paths):
        for kind, name, value in key_uses(path.read_text(encoding="utf-8")):
            key = vocabulary()[kind].keys.get(name)
            if key and not (key.takes.startswith("step") and _names_an_older_codec(value)):
                example = Example(
                    f"{name}: {_shortened(value)}", f"{shown}/{path.relative_to(folder).as_posix()}"
                )
                found[key.entry, name].append(example)
    return {key: _most_usual(listed) for key, listed in found.items()}


def _names_an_older_codec(steps: yaml.Node) -> bool:
    return any(map(is_older, re.findall(r"\w+", _shortened(steps))))


def _most_usual(found: list[Example]) -> Example:
    counts = Counter(example.text for example in set(found))
    return min(found, key=lambda each: ("..." in each.text, -counts[each.text], len(each.text)))


def _shortened(node: yaml.Node) -> str:
    """Spell a value on one line, and leave out what lies deepest until it is short."""
    spellings = [_on_one_line(node, depth) for depth in (9, 3, 2, 1)]
    text = next((each for each in spellings if len(each) <= _MAX_LENGTH), _on_one_line(node, 2, count=1))
    return text if len(text) <= _MAX_LENGTH else f"{text[:_MAX_LENGTH].rpartition(' ')[0]} ..."


def _on_one_line(node: yaml.Node, depth: int, count: int | None = None, *, is_inner: bool = False) -> str:
    if isinstance(node, yaml.ScalarNode):
        text = " ".join(node.value.split()) if node.style in ("|", ">") else str(node.value)
        if node.style in ("'", '"') or (is_inner and _NEEDS_QUOTES.search(text)):
            return f"'{text}'" if '"' in text or "\\" in text else f'"{text}"'
        return text

    def inner(part: yaml.Node) -> str:
        return _on_one_line(part, depth - 1, is_inner=True)

    shown = node.value[:count] if depth > 0 else []
    is_list = isinstance(node, yaml.SequenceNode)
    items = [inner(item) if is_list else ": ".join(map(inner, item)) for item in shown]
    text = ", ".join(items + ["..."] * (len(shown) < len(node.value)))
    return f"[{text}]" if is_list else f"{{{text}}}"
