"""This module inspects and edits generated Python before ruff lays it out.

Edits replace stretches of the text, so brackets and split literals stay as the back end wrote them.
"""

from __future__ import annotations

import ast
from collections.abc import Iterable
from functools import lru_cache

LINE_LENGTH = 110
_OPPOSITES = {
    ast.Eq: "!=",
    ast.NotEq: "==",
    ast.Is: "is not",
    ast.IsNot: "is",
    ast.In: "not in",
    ast.NotIn: "in",
}
_COMPREHENSIONS = (ast.ListComp, ast.GeneratorExp)


def parse_expression(text: str) -> ast.expr:
    return ast.parse(text, mode="eval").body


def parse_lines(lines: Iterable[str]) -> ast.Module:
    return ast.parse("\n".join(lines))


def text_of(text: str, node: ast.expr) -> str:
    """Return the part of a one-line expression that a node stands for."""
    part = text.encode()[node.col_offset : node.end_col_offset].decode()
    return f"({part})" if isinstance(node, ast.NamedExpr) else part


def names_read(tree: ast.AST) -> list[ast.Name]:
    """Return each use of a variable in order, but for the variables of comprehensions and lambdas."""
    found, pending = [], [(tree, frozenset[str]())]
    while pending:
        node, own = pending.pop()
        if isinstance(node, ast.Name):
            found += [node] if isinstance(node.ctx, ast.Load) and node.id not in own else []
            continue
        if isinstance(node, ast.Lambda):
            own = own.union(argument.arg for argument in node.args.args)
        elif isinstance(node, _COMPREHENSIONS):
            own = own.union(*(names_assigned(loop.target) for loop in node.generators))
        pending += [(child, own) for child in ast.iter_child_nodes(node)]
    return sorted(found, key=lambda name: (name.lineno, name.col_offset))


@lru_cache(maxsize=1024)
def variables_read(*lines: str) -> tuple[str, ...]:
    """Return the variables and functions that some lines use, each once and in order."""
    return tuple(dict.fromkeys(name.id for name in names_read(parse_lines(lines))))


def is_repeated(node: ast.expr, tree: ast.AST) -> bool:
    """Say whether a node of a tree lies in a comprehension or a lambda."""
    loops = (loop for loop in ast.walk(tree) if isinstance(loop, (ast.Lambda, *_COMPREHENSIONS)))
    return any(inner is node for loop in loops for inner in ast.walk(loop))


def names_assigned(node: ast.AST) -> list[str]:
    """Return the variables that are given a value, but for the variables of comprehensions."""
    if isinstance(node, ast.Name):
        return [node.id] if isinstance(node.ctx, ast.Store) else []
    children = [] if isinstance(node, ast.comprehension) else ast.iter_child_nodes(node)
    return [name for child in children for name in names_assigned(child)]


def replaced(lines: list[str], changes: Iterable[tuple[ast.expr | ast.arg, str]]) -> list[str]:
    """Return the lines with new text in place of some nodes, none of which contains another."""
    edited = [line.encode() for line in lines]
    for node, text in sorted(changes, key=lambda change: -change[0].col_offset):
        line = edited[node.lineno - 1]
        edited[node.lineno - 1] = line[: node.col_offset] + text.encode() + line[node.end_col_offset :]
    return [line.decode() for line in edited]


def stretch(node: ast.expr, start: int, stop: int) -> ast.expr:
    """Return a stand-in for some columns of a node's line, for `replaced`."""
    return ast.Constant(None, lineno=node.lineno, col_offset=start, end_col_offset=stop)


def renamed(lines: list[str], names: dict[str, str]) -> list[str]:
    """Return the lines with variables and functions renamed."""
    if not any(name in line for line in lines for name in names):
        return lines
    changes: list[tuple[ast.expr | ast.arg, str]] = []
    for node in ast.walk(parse_lines(lines)):
        if isinstance(node, ast.Name) and node.id in names:
            changes.append((node, names[node.id]))
        elif isinstance(node, ast.arg) and node.arg in names:
            changes.append((node, names[node.arg]))
    return replaced(lines, changes)


def negated(condition: str) -> str:
    """Return the opposite of a condition. `<` does not become `>=`, as that would be wrong for NaN."""
    match node := parse_expression(condition):
        case ast.Constant(bool(value)):
            return str(not value)
        case ast.Compare(left, [operator], [right]) if type(operator) in _OPPOSITES:
            before, between, after = (
                condition.encode()[start:stop].decode()
                for start, stop in (
                    (0, left.end_col_offset),
                    (left.end_col_offset, right.col_offset),
                    (right.col_offset, None),
                )
            )
            symbol = between.strip("() ")
            return before + between.replace(symbol, _OPPOSITES[type(operator)]) + after
    is_atom = isinstance(node, ast.Name | ast.Attribute | ast.Call)
    return f"not {condition}" if is_atom else f"not ({text_of(condition, node)})"


def estimated_lines(node: ast.AST, indent: int = 8) -> int:
    """Estimate how many lines ruff will give some statements or an expression."""
    parts = [
        part for part in ast.iter_child_nodes(node) if isinstance(part, ast.expr | ast.stmt | ast.keyword)
    ]
    if isinstance(node, ast.If | ast.With):
        return isinstance(node, ast.With) + sum(estimated_lines(part, indent + 4) for part in parts)
    if not isinstance(node, ast.expr | ast.stmt | ast.keyword):
        return sum(estimated_lines(part, indent) for part in parts)
    if indent + (node.end_col_offset or 0) - node.col_offset <= LINE_LENGTH:
        return 1
    if isinstance(node, ast.Call | ast.List | ast.Tuple) and (items := parts[isinstance(node, ast.Call) :]):
        if indent + 4 + (items[-1].end_col_offset or 0) - items[0].col_offset <= LINE_LENGTH:
            return 3
        return 2 + sum(estimated_lines(item, indent + 4) for item in items)
    if isinstance(node, _COMPREHENSIONS):
        return 2 + sum(estimated_lines(part, indent + 4) for part in (node.elt, node.generators[0].iter))
    if isinstance(node, ast.IfExp | ast.BoolOp):
        return sum(estimated_lines(part, indent) for part in parts)
    return max([2, *(estimated_lines(part, indent) for part in parts)])


def is_plain_call(node: ast.expr) -> bool:
    """Say whether an expression only hands variables to a function, perhaps under a condition."""
    if isinstance(node, ast.IfExp):
        return is_plain_call(node.body) and isinstance(node.orelse, ast.Constant)
    if not isinstance(node, ast.Call):
        return False
    arguments = (*node.args, *(keyword.value for keyword in node.keywords))
    return all(isinstance(argument, ast.Name | ast.Attribute) for argument in arguments)


def without_unused_assignments(lines: list[str]) -> list[str]:
    """Return the lines with `value` for each `(name := value)` whose name is never read."""
    if not any(":=" in line for line in lines):
        return lines
    tree = parse_lines(lines)
    read = {name.id for name in names_read(tree)}
    for node in ast.walk(tree):
        if isinstance(node, ast.NamedExpr) and node.target.id not in read:
            line = lines[node.lineno - 1]
            brackets = stretch(node, node.col_offset - 1, (node.end_col_offset or 0) + 1)
            value = text_of(line, node.value)
            edited = replaced(
                lines, [(brackets, value if isinstance(node.value, ast.Call) else f"({value})")]
            )
            return without_unused_assignments(edited)
    return lines


def spread(items: str) -> str:
    """Return what puts the items of a list into a larger one: `a, b` for `[a, b]`, and else `*items`."""
    node = parse_expression(items)
    if isinstance(node, ast.List | ast.Tuple) and node.elts:
        return ", ".join(text_of(items, item) for item in node.elts)
    return f"*({items})" if isinstance(node, ast.IfExp | ast.BoolOp) else f"*{items}"


def arguments_of(function: str, text: str) -> list[str]:
    """Return the arguments of an expression that is a call of this function, and else the expression."""
    node = parse_expression(text)
    if isinstance(node, ast.Call) and text_of(text, node.func) == function:
        return [text_of(text, argument) for argument in node.args]
    return [text]


def return_statements(text: str) -> list[str]:
    """Return statements that return an expression, with an `if` for each branch of a conditional one."""
    node = parse_expression(text)
    if not isinstance(node, ast.IfExp):
        return [f"return {text}"]
    test, body, otherwise = (text_of(text, part) for part in (node.test, node.body, node.orelse))
    # A long value reads better after an early return than inside an `if`.
    is_simple = isinstance(node.orelse, ast.Constant) or otherwise in ("[]", "()")
    if is_simple and len(body) > LINE_LENGTH // 2 and not negated(test).startswith("not ("):
        test, body, otherwise = negated(test), otherwise, body
    return [
        f"if {test}:",
        *(f"    {line}" for line in return_statements(body)),
        *return_statements(otherwise),
    ]


def gathering_statements(text: str, name: str, item_type: str) -> list[str] | None:
    """Return statements that gather a list part by part and return it, if it is written as `[*a, *b]`."""
    node = parse_expression(text)
    if not isinstance(node, ast.List | ast.Tuple) or not any(
        isinstance(part, ast.Starred) for part in node.elts
    ):
        return None
    lines, header = [f"{name}: list[{item_type}] = []"], ""
    for part in node.elts:
        items, indent = part.value if isinstance(part, ast.Starred) else ast.List([part]), ""
        if isinstance(items, ast.IfExp) and text_of(text, items.orelse) == "[]":
            previous, header = header, f"if {text_of(text, items.test)}:"
            lines += [header] if header != previous else []
            items, indent = items.body, "    "
        else:
            header = ""
        match items:
            case ast.List([item]) | ast.Tuple([item]) if not isinstance(item, ast.Starred):
                lines.append(f"{indent}{name}.append({text_of(text, item)})")
            case _:
                lines.append(f"{indent}{name} += {text_of(text, items)}")
    return [*lines, f"return tuple({name})" if isinstance(node, ast.Tuple) else f"return {name}"]
