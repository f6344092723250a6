"""This pass finds the parts of a spec by which a writer would store one thing and a reader find another."""

from __future__ import annotations

from collections.abc import Iterator

from ecgc_compiler.diagnostics import Diagnostics, SpecError
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.arrays import SAMPLE_FORMS
from ecgc_compiler.ir.binding import Affine, Link
from ecgc_compiler.ir.defaults import has_unused_slots
from ecgc_compiler.ir.expressions import Const, Expr, Place, references
from ecgc_compiler.ir.layout import Field, Struct
from ecgc_compiler.ir.sizes import fixed, fixed_item_size
from ecgc_compiler.ir.spec import GROUPS, Spec
from ecgc_compiler.passes.calibration_limits import fixed_value
from ecgc_compiler.passes.check_effects import fields_of, refuse_or_warn
from ecgc_compiler.passes.infer_limits import adjusted, part_of

_CALIBRATIONS = {
    "rate": {"rate_hz"},
    "gain": {"gain", "gain_uv", "gains", "gains_uv"},
}


def check_contradictions(spec: Spec, diagnostics: Diagnostics) -> None:
    errors = [error for signal in spec.limits for error in _in_calibration(spec, signal)]
    errors += (*_never_read(spec), *_unmarked_slots(spec), *_in_one_field(spec), *_slots_for_leads(spec))
    if spec.has_whole_groups and not (GROUPS in spec.signals and spec.signals[GROUPS].holds):
        suggestion = "add it like 'signals: {groups: {holds: [rhythm, leads, gains]}}'"
        errors += [
            SpecError(spec.meta.at, "nothing says which parts of a record the groups hold", suggestion)
        ]
    written = fields_of([*spec.writes, *(link.stored for link in spec.links if not link.read_only)])
    for struct in (*spec.ordered, *spec.embedded):
        if struct.in_document:
            errors += _at_one_path(struct, written)
    for error in errors:
        refuse_or_warn(spec, diagnostics, error)


def _in_calibration(spec: Spec, signal: str) -> Iterator[SpecError]:
    for word, parts in _CALIBRATIONS.items():
        links = [link for link in spec.links if part_of(link.meaning, signal) in parts]
        for link in (link for link in links if not link.read_only):
            if word == "rate" and any(isinstance(step, Affine) and step.factor < 0 for step in link.steps):
                yield SpecError(link.at, "a rate is never negative", "use a positive 'scale'")
            if isinstance(spec.writes.get(link.stored), Const):
                message = f"'{link.stored}' is written from '{link.meaning}', so its constant is never used"
                suggestion = (
                    f"remove it; if every file has one {word}, state that under 'binding' with 'fixed'"
                )
                yield SpecError(link.at, message, suggestion)
        constants = [fixed_value(link) for link in links[:1] if not link.condition]
        is_constant = constants not in ([], [None])
        if constants == [0]:
            yield SpecError(
                links[0].at, f"a {word} of 0 says nothing about the samples", f"give the real {word}"
            )
        is_shared = signal == "median" and not parts.isdisjoint(spec.shared_with_median)
        if links and not (is_constant or is_shared or _is_written(spec, signal, parts, links)):
            message = f"the {word} of the {signal} is read, but nothing writes it"
            suggestion = (
                f"bind a field to '{links[0].meaning}' in both directions, with 'unit', 'scale' or 'enum'; "
                "or give a field a 'write' that uses it; a constant is 'fixed'"
            )
            yield SpecError(links[0].at, message, suggestion)


def _part_of_signal(spec: Spec, link: Link) -> str | None:
    return part_of(link.meaning, link.meaning.root) if link.meaning.root in spec.limits else None


def _in_one_field(spec: Spec) -> Iterator[SpecError]:
    """A field is written from the first place that it is bound to, so a signal must not come second."""
    parts, firsts = {*SAMPLE_FORMS, *_CALIBRATIONS["rate"], *_CALIBRATIONS["gain"]}, dict[Place, Link]()
    for link in (link for link in spec.links if not link.read_only):
        first = firsts.setdefault(link.stored, link)
        if _part_of_signal(spec, link) in parts and first.meaning != link.meaning:
            message = f"'{link.stored}' cannot hold both '{first.meaning}' and '{link.meaning}'"
            yield SpecError(link.at, message, "give each a field, or bind one with 'read_only: true'")


def _slots_for_leads(spec: Spec) -> Iterator[SpecError]:
    for link in (link for link in spec.links if _part_of_signal(spec, link) == "leads" and link.absent):
        field = link.stored.source_field
        if field and (slots := fixed(field.count_formula)) and not field.conversion.assume:
            message = f"every file would need {slots} leads, since a list of leads has no unused slots"
            filler = f"'padding: 0, size: ({slots} - num_leads) * {fixed_item_size(field) or 1}'"
            yield SpecError(link.at, message, f"give it 'repeat: num_leads', and add a field with {filler}")


def _is_written(spec: Spec, signal: str, parts: set[str], links: list[Link]) -> bool:
    """Say whether anything that a writer stores depends on one of these parts of a signal."""
    pipelines = [pipeline for pipeline in spec.pipelines if not pipeline.read_if]
    exprs: list[Expr | None] = [*spec.writes.values(), *(link.written for link in spec.links)]
    exprs += [e for each in pipelines for stage in each.stages for c in stage for e in c.arguments.values()]
    used = [place for expr in exprs for place in references(expr)] + adjusted(pipelines, "encode")
    names = (signal, "rhythm", "median") if signal == GROUPS else (signal,)
    is_used = any(part_of(place, name) in parts for place in used for name in names)
    return is_used or spec.limits[signal].form == "none" or not all(link.read_only for link in links)


def _never_read(spec: Spec) -> Iterator[SpecError]:
    """Of the bindings of one place the first with a value counts, so none follows one that always has one."""
    certain: dict[Place, Link] = {}
    for link in spec.links:
        if link.write_only or link.meaning.axes or link.stored.axes:
            continue
        first = certain.get(link.meaning)
        if first and (link.read_only or isinstance(first.source, Const)):
            message = f"this is never read, since line {first.at.line} always gives '{link.meaning}' a value"
            yield SpecError(link.at, message, "remove one of them, or give the first an 'if' or 'absent'")
        is_sure = not (
            link.condition or isinstance(link.source.type, ir.Maybe) or ir.is_text(link.source.type)
        )
        if is_sure and all(isinstance(step, Affine) for step in link.steps):
            certain.setdefault(link.meaning, link)


def _unmarked_slots(spec: Spec) -> Iterator[SpecError]:
    """An unused slot must lack something that an item cannot do without, or it would be read as an item."""
    needed: dict[Place, list[Link]] = {}
    for link in spec.links:
        if link.stored.axes and not (link.read_only or isinstance(link.meaning.declared, ir.Maybe)):
            needed.setdefault(link.stored.axes[-1], []).append(link)
    for slot, links in needed.items():
        is_marked = any(
            link.absent or link.steps or link.stored.parent != slot != link.stored for link in links
        )
        if slot.parent and has_unused_slots(slot.parent, links) and not is_marked:
            message = f"an unused slot of '{slot.parent}' would be read as one more of '{links[0].meaning}'"
            example = '""' if ir.is_text(links[0].stored.declared) else "0"
            yield SpecError(links[0].at, message, f"say what an unused slot holds, like 'absent: {example}'")


def _at_one_path(struct: Struct, written: set[Field]) -> Iterator[SpecError]:
    """A member may overwrite a constant, but not another member's value."""
    writers: dict[str, Field] = {}
    rests: dict[str, Field] = {}
    for field in struct.fields:
        part = field.part
        if part and (earlier := rests.get(part.path.text)):
            message = (
                f"'{earlier.id}' takes the rest at {part.path.text}, so '{field.id}' must come before it"
            )
            yield SpecError(field.at, message, "swap the two members")
        rests |= {part.path.text: field} if part and part.takes_rest else {}
        if (
            part is None
            or part.view
            or field.kind in ("struct", "magic")
            or not (field in written or field.follows or field.measure)
        ):
            continue
        path = part.path.text.partition("|")[0]
        path = path if path.count("[") == path.count("]") else part.path.text  # that bar is within a test
        if (first := writers.setdefault(path, field)) is not field and not (field.repeat and first.repeat):
            message = f"'{first.id}' and '{field.id}' are both written at {path}"
            suggestion = "correct the path; or keep one, with a list under 'bind'; or add 'read_only: true'"
            yield SpecError(part.path.at, message, suggestion)
