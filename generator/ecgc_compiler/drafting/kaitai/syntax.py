"""This module parses an expression of Kaitai Struct, by respelling it as Python's and using Python's parser.

The two have the same precedence. Every name gets a prefix, so that none is a keyword.
"""

from __future__ import annotations

import ast
import re
from collections.abc import Iterator

from ecgc_compiler.drafting.kaitai.source import KaitaiType, NotCarriedError

PREFIX = "k_"
CAST = "cast"
_MAX_LENGTH = 1000
_TOKEN = re.compile(
    r"""\s*(\.\s*as\s*<[\w:\s\[\]]+>|"(?:[^"\\]|\\.)*"|'[^']*'|\d[\w]*(?:\.\d+(?:e[-+]?\d+)?)?"""
    r"""|[A-Za-z_]\w*(?:\s*::\s*\w+)*|<<|>>|[<>=!]=|[-+*/%&|^~<>?:.,()\[\]])""",
    re.ASCII,
)
_WORDS = {"and": "and", "or": "or", "not": "not", "true": "True", "false": "False"}
_ESCAPE = re.compile(r"\\(?:u([0-9a-fA-F]{4})|([0-7]{1,3})|(.))")
_ESCAPED = {"n": "\n", "r": "\r", "t": "\t", '"': '"', "\\": "\\", "'": "'"}


def parse(text: object, scope: KaitaiType) -> ast.expr:
    """Return the syntax of an expression, in which the members of enums are numbers already."""
    source = f"[{', '.join(map(str, text))}]" if isinstance(text, list) else str(text).strip()
    try:
        if len(source) > _MAX_LENGTH:
            raise SyntaxError
        return ast.parse(_respelled(_tokens(source, scope)), mode="eval").body
    except (SyntaxError, ValueError, KeyError, RecursionError, MemoryError):
        raise NotCarriedError(f"the expression {source[:60]!r} is not understood") from None


def _tokens(source: str, scope: KaitaiType) -> Iterator[str]:
    at = 0
    while at < len(source):
        if not (match := _TOKEN.match(source, at)):
            raise SyntaxError
        token, at = match[1], match.end()
        if token[0] == '"':
            yield repr(_ESCAPE.sub(_unescaped, token[1:-1]))
        elif token[0] == "'":
            yield repr(token[1:-1])
        elif token[0] == "." and token[1:]:
            yield f".{CAST}({token.partition('<')[2][:-1].strip()!r})"
        elif "::" in token:
            yield str(_enum_member("".join(token.split()), scope))
        else:
            yield _WORDS.get(token, PREFIX + token) if token[0].isalpha() or token[0] == "_" else token


def _unescaped(escape: re.Match[str]) -> str:
    return _ESCAPED[escape[3]] if escape[3] else chr(int(escape[1], 16) if escape[1] else int(escape[2], 8))


def _enum_member(path: str, scope: KaitaiType) -> int:
    enum, _, member = path.rpartition("::")
    values = found[0].enum_values(found[1]) if (found := scope.find_enum(enum)) else {}
    for code in (code for code, name in values.items() if name == member):
        return code
    raise NotCarriedError(f"{path} is not in this file")


def _respelled(tokens: Iterator[str]) -> str:
    """Return the tokens up to a closing bracket as Python, with each `a ? b : c` turned round."""
    items: list[list[str]] = [[]]
    for token in tokens:
        if token in (")", "]"):
            break
        if token == ",":
            items.append([])
        else:
            closing = {"(": ")", "[": "]"}.get(token)
            items[-1].append(f"{token}{_respelled(tokens)}{closing}" if closing else token)
    return ", ".join(map(_choice, items))


def _choice(tokens: list[str]) -> str:
    if "?" not in tokens:
        return " ".join(tokens)
    start, depth = tokens.index("?"), 0
    for at in range(start, len(tokens)):
        depth += (tokens[at] == "?") - (tokens[at] == ":")
        if not depth:
            one, other = _choice(tokens[start + 1 : at]), _choice(tokens[at + 1 :])
            return f"({one}) if ({' '.join(tokens[:start])}) else ({other})"
    raise SyntaxError
