"""Pieces of Python source, and the functions and modules that collect them."""

from __future__ import annotations

import keyword
import re
import textwrap
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from ecgc_compiler.ir import types as ir
from ecgc_compiler.semantics.codec_names import codec_alias, codec_paths

# How tightly an expression binds, so that brackets appear only where they are needed.
CHOICE, OR, AND, NOT, COMPARISON, BIT_OR, BIT_AND, SHIFT, SUM, PRODUCT, UNARY, ATOM = range(12)
OPERATORS = {
    "|": BIT_OR,
    "&": BIT_AND,
    "<<": SHIFT,
    ">>": SHIFT,
    "+": SUM,
    "-": SUM,
    **dict.fromkeys(("*", "/", "//", "%"), PRODUCT),
}

_LONGEST_LITERAL = 80
_PLAIN_NAME = re.compile(r"[A-Za-z_][\w.]*")
# What generated functions use themselves; l is a name that linters object to.
_TAKEN = (
    *(
        "abs",
        "bool",
        "bytes",
        "enumerate",
        "float",
        "int",
        "len",
        "list",
        "max",
        "min",
        "round",
        "str",
        "tuple",
        "zip",
    ),
    *(
        "dataclasses",
        "documents",
        "each",
        "sum",
        "datetime",
        "draw",
        "draws",
        "fmt",
        "l",
        "log",
        "model",
        "node",
        "path",
        "r",
        "st",
        "w",
        "wire",
    ),
)
_ANNOTATIONS = {
    "array": "wire.Array",
    "data": "wire.Blob",
    "date": "datetime.date",
    "time": "datetime.time",
    "payload": "T",
}


@dataclass(frozen=True)
class Code:
    """An expression. It may be evaluated only if all its guards hold; otherwise its value is absent."""

    text: str
    level: int = ATOM
    guards: tuple[str, ...] = ()
    nullable: bool = False
    """The text itself may give None."""
    terms: tuple[str, ...] = ()
    """What the text is the conjunction of, if it is one."""

    @property
    def may_be_absent(self) -> bool:
        return self.nullable or bool(self.guards)

    @property
    def is_name(self) -> bool:
        return bool(_PLAIN_NAME.fullmatch(self.text))

    def at(self, level: int) -> str:
        return self.text if self.level >= level else f"({self.text})"

    def guarded(self, *guards: str) -> Code:
        return replace(self, guards=tuple(dict.fromkeys((*guards, *self.guards))))

    def then(self, text: str, level: int = ATOM, *, nullable: bool = False) -> Code:
        """Return an expression that is built on this one, and so shares its guards."""
        return Code(text, level, self.guards, nullable)

    def otherwise(self, other: Code) -> Code:
        """Return this where the guards hold, and the other, which has none, where they do not."""
        if not self.guards:
            return self
        text = f"{self.at(OR)} if {' and '.join(self.guards)} else {other.text}"
        return Code(text, CHOICE, nullable=self.nullable or other.nullable)

    def or_none(self) -> Code:
        return self.otherwise(NONE)

    def or_default(self, default: str) -> Code:
        if self.nullable:
            return Code(f"wire.or_else({self.or_none().text}, {default})")
        return self.otherwise(Code(default))

    def needed(self, path: str) -> Code:
        """Return the value, or raise an error that names `path`, which is source for a string."""
        return Code(f"wire.need({self.or_none().text}, {path})") if self.may_be_absent else self


NONE = Code("None", nullable=True)


def all_of(*codes: Code) -> Code:
    """Return the conjunction of these conditions and their guards, each tested once."""
    terms = tuple(
        dict.fromkeys(term for code in codes for term in (*code.guards, *(code.terms or (code.at(NOT),))))
    )
    return Code(" and ".join(terms), AND, terms=terms) if terms[1:] else replace(codes[0], guards=())


def literal(value: object) -> str:
    """Return source for a value. All text from a spec reaches generated code through here, or as a docstring.

    Long text is split into neighbouring literals, which ruff can put on lines of their own.
    """
    if isinstance(value, str) and len(value) > _LONGEST_LITERAL:
        lines = textwrap.wrap(
            value, _LONGEST_LITERAL, drop_whitespace=False, replace_whitespace=False, expand_tabs=False
        )
        return " ".join(map(repr, lines))
    if isinstance(value, dict):
        return f"{{{', '.join(f'{literal(key)}: {literal(item)}' for key, item in value.items())}}}"
    if isinstance(value, list):
        return f"[{', '.join(map(literal, value))}]"
    if isinstance(value, bytes) and len(value) > 2 and not any(value):
        return f"bytes({len(value)})"
    return repr(value)


def tuple_of(items: Iterable[str]) -> str:
    texts = list(items)
    return f"({', '.join(texts)}{',' if len(texts) == 1 else ''})"


def call(function: str, *arguments: str, **keywords: str | None) -> str:
    """Return a call. Keywords that are None are left out."""
    given = [f"{name}={value}" for name, value in keywords.items() if value is not None]
    return f"{function}({', '.join([*arguments, *given])})"


def annotation(kind: ir.Type, prefix: str = "") -> str:
    """`prefix` goes before the classes of the generated module, for use from another."""
    match kind:
        case ir.Maybe(inner):
            return f"{annotation(inner, prefix)} | None"
        case ir.ListOf(item, frozen):
            return (
                f"tuple[{annotation(item, prefix)}, ...]" if frozen else f"list[{annotation(item, prefix)}]"
            )
        case ir.Object():
            name = prefix + kind.python if kind.struct else kind.python
            return f"{name}[{annotation(kind.argument, prefix)}]" if kind.argument else name
        case ir.Scalar(_, choices) if choices:
            return f"Literal[{', '.join(map(repr, choices))}]"
    assert isinstance(kind, ir.Scalar)
    return _ANNOTATIONS.get(kind.name, kind.name)


class Names:
    """Hands out identifiers that are not in use."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._taken = set(taken)

    def fresh(self, wanted: str) -> str:
        name, number = wanted, 1
        while name in self._taken or keyword.iskeyword(name) or name.endswith("_codec"):
            number += 1
            name = f"{wanted}_{number}"
        self._taken.add(name)
        return name

    def release(self, *names: str) -> None:
        self._taken.difference_update(names)


@dataclass
class Function:
    name: str
    returns: str
    doc: str = ""
    decorator: str = ""
    params: list[str] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)
    names: Names = field(default_factory=lambda: Names(_TAKEN))
    _depth: int = 0

    def add(self, line: str) -> None:
        self.lines.append("    " * self._depth + line)

    def local(self, wanted: str, value: str) -> str:
        name = self.names.fresh(wanted)
        self.add(f"{name} = {value}")
        return name

    def drop_if_unused(self, name: str) -> None:
        """Take back the declaration of a variable that no other line names."""
        naming = [line for line in self.lines if re.search(rf"(?<![\w.]){name}\b(?!=)", line)]
        if len(naming) == 1 and naming[0].lstrip().startswith((f"{name}: ", f"{name} = ")):
            self.lines.remove(naming[0])

    def param(self, wanted: str, kind: str) -> str:
        name = self.names.fresh(wanted)
        self.params.append(f"{name}: {kind}")
        return name

    @contextmanager
    def block(self, header: str | None) -> Iterator[None]:
        """Indent what is added meanwhile under a header; with None, do not."""
        if header:
            self.add(f"{header}:")
        self._depth += bool(header)
        yield
        self._depth -= bool(header)


@dataclass(frozen=True)
class Definition:
    """A constant of a module."""

    name: str
    value: str
    annotation: str = ""
    doc: str = ""


class Module:
    """The constants and functions of one generated file, in the order in which they were asked for."""

    def __init__(self) -> None:
        self.constants: dict[str, Definition] = {}
        self.functions: list[Function] = []
        self.names = Names(("_read_tree", "_write_tree", "_encoding_of", "_matches"))

    def constant(self, wanted: str, value: str, annotation: str = "", doc: str = "") -> str:
        """Return the name of a constant with this value, defining it if there is none."""
        if value not in self.constants:
            self.constants[value] = Definition(self.names.fresh(f"_{wanted.upper()}"), value, annotation, doc)
        return self.constants[value].name

    def helper(self, function: Function) -> str:
        """Add a private function, unless one that does the same is there, and return the name to call."""
        for other in self.functions:
            if (other.params, other.lines, other.returns) == (
                function.params,
                function.lines,
                function.returns,
            ):
                return other.name
        function.name = self.names.fresh(function.name)
        self.functions.append(function)
        return function.name


def codec_function(codec: str, function: str) -> str:
    return f"{codec_alias(codec)}.{function}"


def codec_imports() -> list[str]:
    """An import of every codec. Laying out drops those that are not used."""
    split = {codec_alias(name): path.rpartition(".") for name, path in codec_paths().items()}
    return [
        f"from {package} import {module} as {alias}" if package else f"import {module} as {alias}"
        for alias, (package, _, module) in split.items()
    ]
