"""Every module says what it is, and every public name has its arguments and an example that runs."""

import ast
import doctest
import inspect
import re
from functools import cached_property

import pytest

import ecgc
from support import ROOT

SOURCE_FOLDERS = ("runtime", "generator", "benchmarks", "fuzz", "tools", "training")
VERBS = re.compile(
    r"\b(is|are|has|have|can|holds?|defines?|describes?|reads?|writes?|runs?|makes?|turns?|gives?|calls?)\b"
)
FRAGMENT_OPENINGS = re.compile(r"(What|How|Where|When|Who|Which|From|\w+ing)\b")


def is_sentence(docstring):
    """Guess whether a docstring opens with a subject and a verb."""
    opening = " ".join((docstring or "").split("\n\n")[0].split())
    if not re.fullmatch(r"[A-Z`].*\.", opening):
        return False
    if re.match(r"(This|These) \w+ \w+", opening):
        return True
    main_clause = re.split(r"\b(?:that|which|whose|what|so)\b|[.:] ", opening)[0]
    return not FRAGMENT_OPENINGS.match(opening) and bool(VERBS.search(main_clause))


def public_objects():
    """Yield each exported function and class, and the methods and properties that ecgc gives the classes."""
    for package in (ecgc, ecgc.dsp, ecgc.datasets):
        for name in package.__all__:
            if inspect.ismodule(exported := getattr(package, name)):
                continue
            yield exported if callable(exported) else type(exported)
            for base in own_bases(exported):
                for member_name, member in vars(base).items():
                    if member_name.startswith("_"):
                        continue
                    if isinstance(member, property | cached_property):
                        yield member
                    elif inspect.isfunction(function := getattr(member, "__func__", member)):
                        yield function


def own_bases(thing):
    return [base for base in getattr(thing, "__mro__", ()) if base.__module__.startswith("ecgc.")]


def name_of(thing):
    return (getattr(thing, "fget", None) or getattr(thing, "func", thing)).__qualname__


def described_names(docstring):
    """Return the names that have an entry under `Args:` or `Attributes:`. One entry may list several."""
    sections = re.findall(r"^(?:Args|Attributes):\n((?: .*\n?)+)", inspect.cleandoc(docstring or ""), re.M)
    entries = re.findall(r"^    (\w+(?:, \w+)*): \S", "\n".join(sections), re.M)
    return {name for entry in entries for name in entry.split(", ")}


def omissions(thing):
    """Return what the docstring of a function, class or property lacks."""
    if not (docstring := thing.__doc__):
        return ["a docstring"]
    if not callable(thing):
        return []
    signature = inspect.signature(thing)
    described = set().union(*(described_names(each.__doc__) for each in (thing, *own_bases(thing))))
    lacks = [
        f"the argument {name}"
        for name in signature.parameters
        if name not in ("self", "cls", *described) and not name.startswith("_")
    ]
    has_result = inspect.isfunction(thing) and signature.return_annotation not in (None, "None")
    if has_result and not re.search(r"\b(return|yield)s?\b", docstring.split(">>>")[0], re.I):
        lacks.append("what it returns")
    if not any(example.want for example in doctest.DocTestParser().get_examples(docstring)):
        lacks.append("an example with a result")
    return lacks


PUBLIC = {name_of(thing): thing for thing in public_objects()}


def test_every_source_module_opens_with_a_sentence():
    paths = [path for folder in SOURCE_FOLDERS for path in sorted((ROOT / folder).rglob("*.py"))]
    assert ROOT / "runtime/ecgc/__init__.py" in paths
    lacking = [
        path.relative_to(ROOT).as_posix()
        for path in paths
        if not is_sentence(ast.get_docstring(ast.parse(path.read_bytes())))
    ]
    assert lacking == [], 'begin with a subject and a verb, such as "This module reads ..."'


@pytest.mark.parametrize(
    "docstring",
    [None, "Reading files.", "What a page says.", "The files that can be opened.", "This module reads files"],
)
def test_a_fragment_is_not_taken_for_a_sentence(docstring):
    assert not is_sentence(docstring)


def test_every_public_name_is_documented():
    assert {"read", "lowpass", "simulate", "Limits", "Layers.events", "Waveform.leads"} <= PUBLIC.keys()
    assert {name: lacks for name, thing in PUBLIC.items() if (lacks := omissions(thing))} == {}


def test_omissions_are_noticed():
    def function(signal, rate_hz) -> int:
        """Count the beats at this rate_hz.

        Args:
            signal: The samples.
        """

    assert omissions(function) == ["the argument rate_hz", "what it returns", "an example with a result"]
    assert omissions(lambda: None) == ["a docstring"]


@pytest.mark.parametrize("name", [name for name, thing in PUBLIC.items() if ">>>" in (thing.__doc__ or "")])
def test_examples_print_what_they_show(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, {"ecgc": ecgc}, name, None, None)
    report = []
    results = doctest.DocTestRunner(verbose=False).run(test, out=report.append)
    assert results.attempted
    assert not results.failed, "".join(report)
