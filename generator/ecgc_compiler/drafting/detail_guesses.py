"""This module guesses which parts of a sample describe the patient, the device and the time of recording."""

from __future__ import annotations

import re
from typing import Any

from ecgc_compiler.drafting.guessing import Findings, context_of, quantity
from ecgc_compiler.drafting.outline import Part
from ecgc_compiler.drafting.spec_text import flow
from ecgc_compiler.drafting.time_forms import TimeForm, time_form
from ecgc_compiler.drafting.words import AGES, LENGTHS, MASSES, unit_named

_PATIENT = re.compile(r"\w*(patient|subject|patdata|participant|demographic)\w*|pat|person")
_OTHER_PEOPLE = re.compile(
    r"\w*(physician|doctor|technician|operator|editor|overreader|author|investigator|perform|provider"
    r"|referr|acquirer|user|staff|nurse|visit|location|site|trial$)\w*"
)
_DEVICE = re.compile(r"\w*(device|machine|recorder|hardware)\w*")
_TEXTS = {
    "patient.id": (r"(patient|subject|pat)(id|identifier|number|code)?|pid|mrn", r"id(entifier)?"),
    "patient.last_name": (
        r"(patient|subject)?(lastname|familyname|surname)|(patient|subject)name",
        "family|last|name",
    ),
    "patient.first_name": (r"(patient|subject)?(firstname|givenname|forename)", "given|first"),
}
"""Each has the names that say so by themselves, and those that do within a part about the patient."""
_OF_DEVICE = {
    "acquisition.device.manufacturer": (r"(device)?manufacturer", "vendor|make"),
    "acquisition.device.model": (r"(acquisition)?device(model)?|manufacturermodelname", "model"),
    "acquisition.device.serial_number": (r"(device)?serial(number|no)?", "sn"),
}
_QUANTITIES = {
    "patient.weight_kg": ("weight", MASSES),
    "patient.height_cm": ("height", LENGTHS),
    "patient.age_years": ("age", AGES),
}
_SEX_TABLES = {"sex_letters": {"m", "f"}, "sex_words": {"male", "female", "unknown", "undefined", "other"}}
_BIRTH = re.compile(r"\w*(birth|born)\w*|dob")
_TIME = re.compile(r"\w*(date|time|stamp|start|acquired|recorded|created|birth|born)\w*|dob")
_OF_RECORDING = re.compile(r"\w*(acqui|start|record|effective|observation|exam|taken)\w*")
_OTHER_TIMES = re.compile(
    r"\w*(edit|print|report|order|modif|admi|export|confirm|issued|measurements)\w*|end\w*|stop\w*|high"
)
_CLOCK_FIELDS = ("year", "month", "day", "hour", "minute", "second")


def guess_details(root: Part, findings: Findings) -> None:
    parts = [part for part in root.all_parts() if part.parent and not part.lists and "bind" not in part.keys]
    own = [p for p in parts if p.is_leaf and not any(map(_OTHER_PEOPLE.fullmatch, _near_words(p)))]
    texts = [part for part in own if part.type.name in ("str", "int") and not part.nodes[0].is_document]
    for names, context in ((_TEXTS, _PATIENT), (_OF_DEVICE, _DEVICE)):
        for target, (plain, within) in names.items():
            if part := _named(texts, plain, within, context):
                findings.bind(part, target, "its name says so", type=None)
    _guess_sex(texts, findings)
    for target, (name, units) in _QUANTITIES.items():
        for part in own:
            bare = "".join(word for word in part.words if not unit_named(word, units))
            if (
                re.fullmatch(f"(patient|subject|body)?{name}", bare)
                and (found := quantity(part, units))
                and found.unit
            ):
                found.bind(findings, target, "its name and its unit say so")
                break
    _guess_times(parts, findings)
    for part in root.all_parts():
        if "bind" not in part.keys and (form := _form_of(part)) and part.is_leaf:
            part.keys["doc"] = f"This fits time: {' or '.join(map(flow, form.choices))}"


def _near_words(part: Part) -> set[str]:
    """Return the words of the names on the way to a part, from the last that is about the patient on."""
    way = [*part.ancestors[1:], part]
    start = max((n for n, each in enumerate(way) if _PATIENT.fullmatch("".join(each.words))), default=0)
    return {"".join(each.words) for each in way[start:]}


def _named(parts: list[Part], plain: str, within: str, context: re.Pattern[str]) -> Part | None:
    free = [(part, "".join(part.words)) for part in parts if "bind" not in part.keys]
    found = [part for part, name in free if re.fullmatch(plain, name)]
    found += [
        p for p, name in free if re.fullmatch(within, name) and any(map(context.fullmatch, _outer_names(p)))
    ]
    return next(iter(found), None)


def _outer_names(part: Part) -> list[str]:
    return ["".join(each.words) for each in part.ancestors[1:][-2 - part.is_nameless :]]


def _guess_sex(parts: list[Part], findings: Findings) -> None:
    for part in (part for part in parts if re.fullmatch(r"\w*(sex|gender)(code)?", "".join(part.words))):
        said = {str(value).lower() for value in part.values}
        if table := next((name for name, words in _SEX_TABLES.items() if said and said <= words), None):
            findings.bind(part, "patient.sex", "its name says so", enum=table)
            findings.imports.append("common/words")
            return


def _form_of(part: Part) -> TimeForm | None:
    if part.is_leaf:
        return time_form(part.values, is_named_so=any(map(_TIME.fullmatch, _last_names(part))))
    names = {
        "".join(child.words) for child in part.children if child.type.name == "int" and not child.children
    }
    if len(names) == len(part.children) and {*_CLOCK_FIELDS[:3]} <= names <= {*_CLOCK_FIELDS}:
        return TimeForm(["fields"], True, "hour" in names)
    return None


def _last_names(part: Part) -> list[str]:
    """Return a part's name, and its holder's where its own is only a word like `low`."""
    own = "".join(part.words)
    outer = [each for each in part.ancestors[1:] if own in ("low", "center", "high")][-2:]
    return [own, *("".join(each.words) for each in outer)]


def _guess_times(parts: list[Part], findings: Findings) -> None:
    forms = {part: form for part in parts if "bind" not in part.keys and (form := _form_of(part))}
    births = [part for part in forms if any(map(_BIRTH.fullmatch, context_of(part)))]
    for part in [part for part in births if forms[part].has_date][:1]:
        _bind_time(part, forms[part], "patient.birth_date", findings)
    others = [
        part
        for part in forms
        if part not in births and not any(map(_OTHER_TIMES.fullmatch, context_of(part)))
    ]
    found = [part for part in others if any(map(_OF_RECORDING.fullmatch, context_of(part)))]
    found += [
        part for part in others if re.fullmatch("(date)?(time)?(stamp)?|created(at)?", "".join(part.words))
    ]
    if not (date := next((part for part in found if forms[part].has_date), None)):
        return
    _bind_time(date, forms[date], "acquisition" if forms[date].has_time else "acquisition.date", findings)
    beside = [
        part for part in found if not forms[part].has_date and len(part.ancestors) == len(date.ancestors)
    ]
    for part in (
        [] if forms[date].has_time else sorted(beside, key=lambda each: each.parent is not date.parent)[:1]
    ):
        _bind_time(part, forms[part], "acquisition.time", findings)


def _bind_time(part: Part, form: TimeForm, target: str, findings: Findings) -> None:
    choice = form.choices[0]
    if form.choices[1:]:
        part.keys.comments.append(
            f"CHECK: this may be {target}, but the sample leaves open whether day or month is first."
        )
        return
    keys: dict[str, Any] = {}
    why = "its name and its form say so"
    if isinstance(choice, dict):
        keys["type"] = part.type.name if part.type.name in ("int", "decimal") else "decimal"
        why = "its size fits a count from 1970 in UTC"
    elif choice != "fields" and isinstance(part.values[0], str):
        keys["type"] = None
    findings.bind(part, target, why, **keys, time=choice)
