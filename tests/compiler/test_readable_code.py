"""Generated modules are held to what a reviewer would ask of hand-written ones."""

import ast
import re

import pytest

from support import ROOT

MODULES = sorted(
    path
    for path in (ROOT / "generated/ecgc_formats").glob("*.py")
    if not path.stem.endswith(("_properties", "__init__"))
)
SPEC_WORDS = {
    word for path in (ROOT / "specs").rglob("*.yaml") for word in re.findall(r"\w+", path.read_text("utf-8"))
}
MAX_BINDING_LINES = 85
FILLER = (
    r"^The type `\w+` of the spec|\bIn (in|lb|m?s|c?Hz|[mnu]V)\.|No value:|Only read\.|Codes:"
    r"|\b(\w+)'? means \2\b"
)


def long_functions(source):
    """Parsers, builders and the table of `_uses` have a line or two for each field, however many."""
    functions = [node for node in ast.parse(source).body if isinstance(node, ast.FunctionDef)]
    return [
        node.name
        for node in functions
        if not node.name.startswith(("_parse_", "_build_", "_uses"))
        and node.end_lineno - node.lineno + 1 > MAX_BINDING_LINES
    ]


def numbered_names(source):
    """A spec may number its own names, and the name of a constant such as `_STR_8` may give a size."""
    nodes = list(ast.walk(ast.parse(source)))
    names = {node.id for node in nodes if isinstance(node, ast.Name)}
    names |= {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    names |= {node.arg for node in nodes if isinstance(node, ast.arg)}
    numbered = (name for name in names - SPEC_WORDS if re.fullmatch(r"\w+_\d+", name))
    return sorted(name for name in numbered if not re.fullmatch(r"_(STRZ?|INT|DECIMAL)_\d+", name))


def filler(source):
    statements = [node.value for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Expr)]
    return [n.value for n in statements if isinstance(n, ast.Constant) and re.search(FILLER, n.value)]


def repeated_guards(source):
    """Return the tests for None that one function makes more than four times."""
    found = []
    for function in ast.parse(source).body:
        if isinstance(function, ast.FunctionDef) and not function.name.startswith(("_parse_", "_build_")):
            tests = re.findall(r"\w+\.[\w.]+ is not None", ast.get_source_segment(source, function))
            found += [f"{function.name}: {test}" for test in set(tests) if tests.count(test) > 4]
    return found


def leaked_internals(source):
    """Return limits of 53 or 64 bits that are written out, and ratios outside a function of their own."""
    lines = [line for line in source.splitlines() if not line.startswith("    return value * ")]
    pattern = rf"\b({2**53}|{2**63}|{2**63 - 1})\b|\* \d+ / \d+"
    is_document = "documents.Members(" in source
    return [line for line in lines if re.search(pattern, line) or (is_document and "wire.S8.fit" in line)]


EXAMPLES = {
    long_functions: ["def to_record():\n" + "    pass\n" * MAX_BINDING_LINES],
    numbered_names: ["found_2 = 1", "def _read_x_2(): pass", "_NO_VALUE_2 = ()", "def f(item_3): pass"],
    filler: ['"The type `age` of the spec."', '"In in."', '"No value: 0."', "\"'50' means 50.\""],
    repeated_guards: ["def f(tree):\n" + "    g(tree.test is not None)\n" * 5],
    leaked_internals: [
        "x = 9007199254740992",
        "kg = lb * 45359237 / 100000000",
        "documents.Members()\nwire.S8.fit(x)",
    ],
}


@pytest.mark.parametrize("check", EXAMPLES)
def test_no_generated_module_has_this_fault(check):
    assert len(MODULES) >= 17
    faults = {path.name: check(path.read_text(encoding="utf-8")) for path in MODULES}
    assert {name: found for name, found in faults.items() if found} == {}


@pytest.mark.parametrize("check", EXAMPLES)
def test_each_check_finds_its_fault(check):
    assert [source for source in EXAMPLES[check] if not check(source)] == []
