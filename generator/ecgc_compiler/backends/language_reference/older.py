"""This module writes the page of older spellings."""

from __future__ import annotations

from collections.abc import Iterator

from ecgc_compiler.backends import markdown
from ecgc_compiler.backends.language_reference.keys import link
from ecgc_compiler.language.vocabulary import language_file, vocabulary
from ecgc_compiler.semantics.codec_names import is_older, renamed_codecs


def blocks() -> Iterator[str]:
    older = language_file("older")
    yield "# Older spellings"
    yield (
        "A spec that compiled with an earlier release still compiles, with the same meaning. So all on "
        "this page is accepted for good, under either version of the language. A new spec needs none of it."
    )
    yield "## Keys"
    yield from markdown.table(("Older key", "Today", "Where"), _keys())
    yield "## Forms"
    yield from markdown.table(("Older form", "Today"), older["forms"].items())
    yield "## Codecs and functions that general constructs replace"
    replaced: dict[str, list[str]] = {}
    for name, today in older["codecs"].items():
        replaced.setdefault(today, []).append(f"`{name}`")
    yield from markdown.table(
        ("Older", "Today"), ((", ".join(names), today) for today, names in replaced.items())
    )
    yield "## Codecs that have another name"
    rows = ((f"`{old}`", f"`{new}`{', see above' * is_older(new)}") for old, new in renamed_codecs().items())
    yield from markdown.table(("Older name", "Today"), sorted(rows))
    yield "## Language 1 and language 2"
    yield "Every key and construct works under `language: 1` too. The versions differ only in these cases."
    cases = ((case, *outcomes) for case, outcomes in older["versions"].items())
    yield from markdown.table(("Case", "Language 1", "Language 2"), cases)


def _keys() -> Iterator[markdown.Row]:
    places: dict[tuple[str, str], list[str]] = {}
    for name, kind in vocabulary().items():
        for old, new in kind.older.items():
            outer, _, inner = new.partition(".") if old in kind.renamed else (new, "", "")
            today = f"`{outer}: {{{inner}: ...}}`" if inner else f"`{outer}`"
            places.setdefault((old, today if outer else "The keys under it now stand beside it."), []).append(
                name
            )
    for (old, today), names in sorted(places.items()):
        yield f"`{old}`", today, ", ".join(link(name, "keys.md") for name in names)
