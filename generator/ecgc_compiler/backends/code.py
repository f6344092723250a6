"""This module holds pieces of Python source, and the functions and modules that collect them."""

from __future__ import annotations

import itertools
import keyword
import re
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from ecgc_compiler.backends.source_text import arguments_of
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

_MAX_LITERAL_LENGTH = 80
_PLAIN_NAME = re.compile(r"[A-Za-z_][\w.]*")
# Generated functions use these names themselves; l is a name that linters object to.
_RESERVED_NAMES = (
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
        "sum",
    ),
    *(
        "tuple",
        "zip",
        "dataclasses",
        "datetime",
        "blockwise",
        "documents",
        "draws",
        "fmt",
        "model",
        "serieswise",
        "st",
        "subfields",
        "wire",
    ),
    *("draw", "each", "l", "log", "node", "path", "r", "w"),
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
    """A Python expression. It may be evaluated only if all its guards hold; otherwise its value is absent."""

    text: str
    level: int = ATOM
    guards: tuple[str, ...] = ()
    nullable: bool = False
    """The text itself may give None."""
    terms: tuple[str, ...] = ()
    """These are the conditions that the text joins with `and`, if it is a conjunction."""
    lenient: Code | None = None
    """This form has fewer guards, as it gives None by itself: `x or None` beside `x` with the guard `x`."""
    names: tuple[str, ...] = ()
    """These would suit a variable that holds the value, best first."""
    truthy: bool = False
    """Every value but None is true, so the value can serve as its own guard."""

    @property
    def may_be_absent(self) -> bool:
        return self.nullable or bool(self.guards)

    @property
    def is_name(self) -> bool:
        return bool(_PLAIN_NAME.fullmatch(self.text))

    @property
    def conditions(self) -> tuple[str, ...]:
        """The guards and terms that must all hold for this to be true."""
        terms = (*self.guards, *(self.terms or (self.at(NOT),)))
        return tuple(term for term in terms if term != "True")

    def at(self, level: int) -> str:
        """Return the text, in brackets if it binds less tightly than this level."""
        return self.text if self.level >= level else f"({self.text})"

    def guarded(self, *guards: str) -> Code:
        lenient = self.lenient and self.lenient.guarded(*guards)
        return replace(self, guards=tuple(dict.fromkeys((*guards, *self.guards))), lenient=lenient)

    def then(self, text: str, level: int = ATOM, *, nullable: bool = False) -> Code:
        """Return an expression that is built on this one, and so shares its guards."""
        return Code(text, level, self.guards, nullable, names=self.names)

    def through(self, make_call: Callable[[str], str], *, nullable: bool = True) -> Code:
        """Return the value passed through a function that gives None for None."""
        lenient = self.lenient and self.lenient.through(make_call)
        return replace(self.then(make_call(self.text), nullable=nullable), lenient=lenient)

    def otherwise(self, other: Code) -> Code:
        """Return this where the guards hold, and the other, which has none, where they do not."""
        if not self.guards:
            return self
        nullable = self.nullable or other.nullable
        if self.guards == (self.text,):
            text = f"{self.text} or {other.text if other.level == OR else other.at(NOT)}"
            return Code(text, OR, nullable=nullable, names=self.names)
        text = f"{self.at(AND)} if {' and '.join(self.guards)} else {other.text}"
        chosen = Code(text, CHOICE, nullable=nullable, names=self.names)
        return _shorter(chosen, self.lenient.or_none()) if self.lenient and other == NONE else chosen

    def or_none(self) -> Code:
        return self.otherwise(NONE)

    def or_default(self, default: str) -> Code:
        called = Code(f"wire.or_else({self.or_none().text}, {default})")
        return called if self.nullable else _shorter(self.otherwise(Code(default)), called)

    def needed(self, path: str) -> Code:
        """Return the value, or raise an error that names `path`, which is source for a string."""
        return Code(f"wire.need({self.or_none().text}, {path})") if self.may_be_absent else self


NONE = Code("None", nullable=True)


def _shorter(*codes: Code) -> Code:
    return min(codes, key=lambda code: len(code.text))


def all_of(*codes: Code) -> Code:
    """Return the conjunction of these conditions and their guards, each tested once."""
    terms = tuple(dict.fromkeys(term for code in codes for term in code.conditions))
    if terms[1:]:
        return Code(" and ".join(terms), AND, terms=terms)
    only = next((code for code in codes if code.conditions), codes[0])
    return Code(only.guards[0], COMPARISON) if only.guards else only


def first_of(codes: Sequence[Code]) -> Code:
    """Return the first of these that is not absent.

    What follows a guarded value is evaluated only if it is needed. What follows a value that may be None is
    always evaluated, so that its warnings are reported.
    """
    first, *others = codes
    if not others or not first.may_be_absent:
        return first
    if not first.nullable:
        return first.otherwise(first_of(others).or_none())
    count = next((number for number, code in enumerate(codes) if not code.nullable), len(codes))
    candidates, default = list(codes[:count]), None
    if codes[count:] and (rest := first_of(codes[count:])).may_be_absent:
        candidates.append(rest)
    elif codes[count:]:
        default = rest.text
    if candidates[1:]:
        texts = [
            text for code in candidates for text in arguments_of("wire.first_given", code.or_none().text)
        ]
        first = Code(call("wire.first_given", *texts), nullable=True)
    return first if default is None else first.or_default(default)


def literal(value: object) -> str:
    """Return source for a value. All text from a spec reaches generated code through here, or as a docstring.

    Long text is split into neighbouring literals, which ruff can put on lines of their own.
    """
    if isinstance(value, str) and len(value) > _MAX_LITERAL_LENGTH:
        lines = textwrap.wrap(
            value, _MAX_LITERAL_LENGTH, drop_whitespace=False, replace_whitespace=False, expand_tabs=False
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
    """Return a type in Python. `prefix` goes before the generated module's classes, for use from another."""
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
    """This hands out identifiers that are not in use."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._taken = set(taken)

    def is_free(self, name: str) -> bool:
        return not (name in self._taken or keyword.iskeyword(name) or name.endswith("_codec"))

    def fresh(self, wanted: str, *alternatives: str) -> str:
        """Take the first of these names that is free, or failing that the first with a number."""
        numbered = (f"{wanted}_{number}" for number in itertools.count(2))
        name = next(filter(self.is_free, itertools.chain((wanted, *alternatives), numbered)))
        self._taken.add(name)
        return name

    def release(self, *names: str) -> None:
        self._taken.difference_update(names)


@dataclass
class Function:
    """A function whose lines are being collected."""

    name: str
    returns: str
    doc: str = ""
    decorator: str = ""
    params: list[str] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)
    names: Names = field(default_factory=lambda: Names(_RESERVED_NAMES))
    tested: dict[object, str] = field(default_factory=dict)
    """This has the variable that `:=` gives each value while testing it."""
    _depth: int = 0

    def add(self, line: str) -> None:
        self.lines.append("    " * self._depth + line)

    def local(self, wanted: str, value: str, *alternatives: str) -> str:
        name = self.names.fresh(wanted, *alternatives)
        self.add(f"{name} = {value}")
        return name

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

    def constant(
        self,
        wanted: str | Sequence[str],
        value: str,
        annotation: str = "",
        doc: str = "",
        *,
        shared: bool = True,
    ) -> str:
        """Return the name of a constant with this value, defining it if there is none.

        `wanted` is a name, or several to choose from. A constant that is not `shared` is used only by those
        who ask for the same name.
        """
        names = [f"_{name.upper()}" for name in ([wanted] if isinstance(wanted, str) else wanted)]
        key = value if shared else f"{names[0]} = {value}"
        if key not in self.constants:
            self.constants[key] = Definition(self.names.fresh(*names), value, annotation, doc)
        return self.constants[key].name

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
    """Return an import of every codec. ruff later drops those that are not used."""
    split = {codec_alias(name): path.rpartition(".") for name, path in codec_paths().items()}
    return [
        f"from {package} import {module} as {alias}" if package else f"import {module} as {alias}"
        for alias, (package, _, module) in split.items()
    ]
