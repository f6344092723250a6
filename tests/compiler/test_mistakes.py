"""Every diagnostic has a spec that draws it."""

import ast
import re
import sys
from importlib import import_module
from pathlib import Path

import pytest

import ecgc_compiler
from ecgc_compiler import CompileError
from ecgc_compiler.diagnostics import SpecError
from mistakes import WITH_PLUGINS

TOPICS = [import_module(path.stem) for path in sorted(Path(__file__).parent.glob("mistakes*.py"))]
MISTAKES = [mistake for topic in TOPICS for mistake in topic.MISTAKES]
INEXPRESSIBLE = [case for topic in TOPICS for case in getattr(topic, "INEXPRESSIBLE", ())]
CASES = [*(("python", text, complaint) for text, complaint in MISTAKES + WITH_PLUGINS), *INEXPRESSIBLE]
# The functions that make a diagnostic of their arguments.
MAKERS = {
    "SpecError",
    "unknown",
    "error",
    "_expected",
    "cannot",
    "_taken",
    "cannot_express",
    "refusal",
    "derived_error",
}
# These are older spellings of keys, and terms from within the compiler.
NOT_OUR_WORDS = re.compile(
    r"'(?:view|means|steps|when|unset)[':]|\b(?:essential|mandatory|m.._samples|builder|tree|subfields?|faulty)\b"
)

pytestmark = pytest.mark.usefixtures("faulty_codecs")


@pytest.fixture
def faulty_codecs(install):
    modules = {
        "broken": "raise ImportError",
        "one_way": "def decode(x: int) -> int: ...",
        "untyped": "encode = decode = lambda x: x",
    }
    install(
        {f"{name}.py": source for name, source in modules.items()}, codecs={name: name for name in modules}
    )


def diagnosed(folder, target, text):
    (folder / "tiny.yaml").write_bytes(text if isinstance(text, bytes) else text.encode())
    with pytest.raises(CompileError) as caught:
        ecgc_compiler.compile_specs([folder / "tiny.yaml"], target)
    return caught.value.diagnostics


@pytest.mark.parametrize(("target", "text", "complaint"), CASES, ids=[complaint for *_, complaint in CASES])
def test_each_mistake_is_named_with_a_way_out(tmp_path, target, text, complaint):
    found = diagnosed(tmp_path, target, text)
    assert any(re.search(complaint, f"{each.message}; {each.suggestion}") for each in found), found
    assert all(each.suggestion and each.at.line >= 1 for each in found)
    assert [word for each in found for word in NOT_OUR_WORDS.findall(each.suggestion + each.message)] == []


def test_no_diagnostic_lacks_a_mistake(tmp_path, monkeypatch):
    reached, suggestions, start = set(), set(), SpecError.__init__

    def noting(error, at, message, suggestion):
        frame = sys._getframe(1)
        while frame:
            reached.add((frame.f_code.co_filename, frame.f_lineno))
            frame = frame.f_back
        suggestions.add(suggestion)
        start(error, at, message, suggestion)

    monkeypatch.setattr(SpecError, "__init__", noting)
    for target, text, _ in CASES:
        diagnosed(tmp_path, target, text)
    missed = []
    for path in Path(ecgc_compiler.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            match node:
                case ast.Call(ast.Name(name) | ast.Attribute(attr=name)) if name in MAKERS:
                    is_met = any((str(path), n) in reached for n in range(node.lineno, node.end_lineno + 1))
                case ast.Yield(ast.Tuple([_, ast.Constant(advice)])) if path.name == "check_layout.py":
                    is_met = advice in suggestions
                case _:
                    continue
            missed += [] if is_met else [f"{path.name}:{node.lineno}"]
    assert missed == [], "add a spec to one of the mistakes*.py for each"
