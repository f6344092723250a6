"""This back end writes the reference of the spec language from the compiler's own tables and docstrings."""

from __future__ import annotations

from ecgc_compiler.backends.formatting import BANNER_START
from ecgc_compiler.backends.language_reference import codecs, keys, older, record, types

_PAGES = {"keys": keys, "record": record, "types": types, "codecs": codecs, "older-spellings": older}
_LINKS = (
    "[Guide](../../spec-language.md) | [Recipes](../../spec-recipes.md) | [Keys](keys.md) | "
    "[Bind paths](record.md) | [Types and units](types.md) | [Codecs and functions](codecs.md) | "
    "[Older spellings](older-spellings.md)"
)


def render() -> dict[str, str]:
    """Return each page by its file's name."""
    banner = f"<!-- {BANNER_START} from the compiler. Change that, not this file. -->"
    return {
        f"{name}.md": "\n\n".join([banner, _LINKS, *page.blocks()]) + "\n" for name, page in _PAGES.items()
    }
