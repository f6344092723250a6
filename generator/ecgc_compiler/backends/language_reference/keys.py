"""This module writes the page of keys."""

from __future__ import annotations

from collections.abc import Iterator

from ecgc_compiler.backends import markdown
from ecgc_compiler.backends.language_reference.examples import examples
from ecgc_compiler.backends.language_reference.types import codes
from ecgc_compiler.language.vocabulary import Key, entry, key_names, language_file, vocabulary

_SIMPLE = {
    "anything": "any value",
    "scalar": "a single value",
    "text": "text",
    "expression": "an expression",
    "whole": "a whole number",
    "flag": "true or false",
    "name": "a name",
    "extension": "an extension",
    "algorithm": "an [algorithm](types.md#checksums)",
    "type_name": "a [type](types.md#types-of-fields)",
    "member_type": "a [type](types.md#types-of-members)",
    "codec": "a [codec](codecs.md#codecs)",
}


def titles() -> dict[str, str]:
    """Return the heading of each entry of the vocabulary that has a section."""
    chapters = language_file("key_sections").values()
    return {name: title for chapter in chapters for name, (title, _) in chapter.items()}


def link(name: str, page: str = "") -> str:
    """Return a link to the section of an entry of the vocabulary."""
    title = titles().get(name, name)
    shown = title if title[1].isupper() else title[0].lower() + title[1:]
    return f"[{shown}]({page}#{markdown.anchor(title)})"


def blocks() -> Iterator[str]:
    chapters = language_file("key_sections")
    yield "# Keys"
    yield (
        f"The language has {len(key_names())} distinct key names, and "
        "[two dozen of them](../../spec-language.md#the-keys-that-most-formats-need) do for most formats. "
        "This page lists them all by where they stand. A key in bold must be there. Each example leads to a "
        "complete spec that the tests compile, and `...` marks what is left out of it here."
    )
    yield "\n".join(f"- {chapter}: {', '.join(map(link, names))}" for chapter, names in chapters.items())
    for chapter, sections in chapters.items():
        yield f"## {chapter}"
        for name, (title, where) in sections.items():
            yield f"### {title}"
            yield from _section(name, where)


def _section(name: str, where: str) -> Iterator[str]:
    keys = entry(name).keys
    shared: dict[str, list[str]] = {}
    for word, key in sorted(keys.items(), key=lambda item: not item[1].required):
        if key.entry != name and key.entry in titles():
            shared.setdefault(key.entry, []).append(word)
    yield where
    if shared:
        yield "Besides those in the table, these shared keys can stand here:"
        yield "\n".join(f"- {link(group)}: {codes(', '.join(words))}" for group, words in shared.items())
    own = {word: key for word, key in keys.items() if key.entry not in shared}
    yield from markdown.table(("Key", "Takes", "Meaning", "Example"), (_row(*each) for each in own.items()))


def _row(name: str, key: Key) -> markdown.Row:
    example = examples().get((key.entry, name))
    shown = example and f"[{markdown.code(example.text)}](../../../{example.path})"
    word = markdown.code(name)
    return f"**{word}**" if key.required else word, _takes(key.takes), markdown.cell(key.doc), shown


def _takes(kind: str) -> str:
    """Put the notation of vocabulary.yaml into words."""
    if kind[0] == "[" and kind[-1] == "]":
        return f"a list in which each item is {_takes(kind[1:-1])}"
    if kind[0] == "{":
        return f"a mapping in which each value is {_takes(kind[1:-1])}"
    if kind[-1] == "*":
        return f"{_takes(kind[:-1])} (or a list of them)"
    if "|" in kind:
        return " or ".join(map(_takes, kind.split("|")))
    if kind[0] == "=":
        return " or ".join(map(markdown.code, kind[1:].split(",")))
    return link(kind) if kind in vocabulary() else _SIMPLE[kind]
