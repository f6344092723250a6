"""The steps that make a binding shorter must not change what it does."""

import itertools
import math

import numpy as np
import pytest

from ecgc import Patient, Record
from ecgc_compiler.backends import source_text
from ecgc_compiler.backends.code import Code, Function, Module, first_of
from ecgc_compiler.backends.python.bodies import Body
from ecgc_compiler.backends.python.helpers import Helpers
from ecgc_formats import dicom, muse, scp
from support import ROOT, load_compiled

RECORD = Record.from_array(np.zeros((1, 10)), 500, ["II"], patient=Patient(id="7"))


def defined(functions, **names):
    for function in functions:
        lines = [f"def {function.name}({', '.join(function.params)}):", *function.lines]
        exec("\n    ".join(lines), names)
    return names


@pytest.mark.parametrize(
    "condition", ["a", "a == b", "(a or b) is not None", "a in (b, 'é in')", "a and b", "(c := a) != (b)"]
)
def test_a_negated_condition_is_its_opposite(condition):
    for a, b in itertools.product([None, 0, 1], repeat=2):
        values = {"a": a, "b": b}
        assert eval(source_text.negated(condition), values) == (not eval(condition, values))


def test_an_ordering_is_not_turned_round_as_that_would_be_wrong_for_nan():
    assert eval(source_text.negated("a < 1"), {"a": math.nan}) is True


def test_renaming_leaves_texts_attributes_and_keywords_alone():
    line = "x = f('é x', x=x.x, y=lambda x: x)"
    assert source_text.renamed([line], {"x": "new"}) == ["new = f('é x', x=new.x, y=lambda new: new)"]


def test_the_variables_of_a_comprehension_are_not_read_from_outside():
    assert source_text.variables_read("[f(a, b) for a in c]", "g(lambda d: d)") == ("f", "b", "c", "g")


def test_a_list_that_is_gathered_by_statements_has_the_same_items():
    text = "(*([1, 2] if a else []), *((3,) if a else []), 4, *([5] if b else []), *c)"
    function = Function("f", "", params=["a", "b", "c"])
    function.lines = source_text.gathering_statements(text, "items", "int")
    assert function.lines.count("if a:") == 1
    for a, b in itertools.product([False, True], repeat=2):
        assert defined([function])["f"](a, b, [6]) == eval(text, {"a": a, "b": b, "c": [6]})


def test_only_what_follows_a_guarded_value_is_left_unevaluated():
    later = Code("f()", nullable=True)
    assert first_of([Code("a", guards=("a",)), later]).text == "a or f()"
    assert first_of([Code("a", nullable=True), later, later]).text == "wire.first_given(a, f(), f())"


def test_a_hoisted_value_is_worked_out_again_after_a_stage_changes_its_source():
    function = Function("f", "int")
    body = Body(Helpers(Module(), "_read_"), function)
    body.parameter(["groups"], "list")
    top = body.hoisted(["top"], "max(groups)")
    function.add(f"before = {top}")
    with body.stage():
        function.add("groups = groups[:1]")
    function.add(f"return before, {top}")
    body.finish()
    assert defined([function])["f"]([1, 5]) == (5, 1)


def test_twins_become_one_function_that_still_names_each_path():
    module = Module()
    helpers = Helpers(module, "_read_")
    calls = []
    for name, factor in ("rhythm", 2), ("median", 2), ("other", 3):
        lines = [f"return {name} * {factor}, '{name}.rate', 'rhythm_strip'"]
        twin = Function("", "tuple", params=[f"{name}: int"], lines=lines)
        calls.append(f"{helpers.add(twin, [f'_read_{name}', '_read_signal'], name)}(1)")
    caller = Function("f", "list", lines=[f"return [{', '.join(calls)}]"])
    helpers.finish(caller)
    assert [function.name for function in module.functions] == ["_read_signal", "_read_other"]
    assert defined([*module.functions, caller])["f"]() == [
        (2, "rhythm.rate", "rhythm_strip"),
        (2, "median.rate", "rhythm_strip"),
        (3, "other.rate", "rhythm_strip"),
    ]


def test_an_absent_parent_and_a_zero_both_fall_back_on_the_next_field():
    tree = muse.from_record(RECORD)
    tree.original_measurements = muse.OriginalMeasurements(pr=160, qrs=0, p_axis=40)
    tree.measurements = None
    found = muse.to_record(tree).measurements
    assert (found.pr_ms, found.qrs_ms, found.p_axis_deg) == (160, None, 40)
    tree.measurements = muse.Measurements(pr=0, qrs=90, p_axis=0)
    found = muse.to_record(tree).measurements
    assert (found.pr_ms, found.qrs_ms, found.p_axis_deg) == (160, 90, 0)


def test_pounds_are_multiplied_first_and_divided_last():
    tree = muse.from_record(RECORD)
    tree.patient.weight_lb = pounds = next(
        n for n in range(100, 200) if n * 45359237 / 10**8 != n * 0.45359237
    )
    assert muse.to_record(tree).patient.weight_kg == pounds * 45359237 / 10**8


def test_a_function_for_two_places_warns_about_the_right_one():
    tree = scp.from_record(RECORD)
    header = tree.sections.header.body
    header.analysing_device = scp.from_record(RECORD).sections.header.body.acquiring_device
    header.analysing_device.mains = 77
    paths = [flaw.path for flaw in scp.to_record(tree).warnings]
    assert paths == ["sections.header.body.analysing_device.mains"]


def test_a_field_that_is_not_needed_is_still_checked():
    tree = dicom.from_record(RECORD)
    tree.when.acquired, tree.when.study_date = "20200102030405", "2020XX02"
    record = dicom.to_record(tree)
    assert (str(record.acquisition.date), [flaw.path for flaw in record.warnings]) == (
        "2020-01-02",
        ["when.study_date"],
    )


def test_an_option_keeps_a_name_that_generated_variables_avoid(tmp_path):
    spec = (ROOT / "tests/compiler/specs/pages.yaml").read_text().replace("id: pages", "id: named-options", 1)
    spec += "\noptions:\n  sample_codec: {choices: [a, b]}\n  path: {choices: [a, b]}\n"
    (tmp_path / "named_options.yaml").write_text(spec)
    module = load_compiled(tmp_path / "named_options.yaml", tmp_path)[0]
    assert module.from_record.__kwdefaults__ == {"sample_codec": "a", "path": "a"}
