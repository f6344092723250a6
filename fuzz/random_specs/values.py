"""This module makes up a spec's values apart from its signals, with every step that a value can take."""

from __future__ import annotations

import contextlib
from collections.abc import Callable

from random_specs.drafts import Draft, Keys, Part

_TEXTS = (
    *("patient.id", "patient.last_name", "patient.first_name", "patient.middle_name", "patient.race"),
    *("acquisition.device.model", "acquisition.device.serial_number", "acquisition.device.manufacturer"),
    *("acquisition.owner", "acquisition.sequence_number", "report.summary"),
)
_UNITS = {
    "patient.weight_kg": ("kg", "lb", "g"),
    "patient.height_cm": ("cm", "mm", "in"),
    "patient.age_years": ("years", "mo", "d"),
    "patient.systolic_mmhg": ("mmHg", "kPa"),
    "measurements.qt_ms": ("ms", "s", "us"),
    "measurements.pr_ms": ("ms", "s"),
    "measurements.heart_rate_bpm": ("bpm", "Hz"),
    "acquisition.filters.highpass_hz": ("Hz", "cHz"),
    "acquisition.filters.lowpass_hz": ("Hz", "kHz"),
}
_WHOLE_NUMBERS = ("acquisition.device.device_number", "acquisition.device.department_number")
_DATES = ("YYYYMMDD", "DD.MM.YYYY", "D Mmm YYYY", "DD-MMM-YYYY", "MM/DD/YY", "iso8601")
_MOMENTS = ("iso8601", "YYYYMMDDhhmmss", "YYYY-MM-DD hh:mm", "YYYYMMDD[hhmmss]", "M/D/YYYY h:mm:ss AM")


def values(draft: Draft, count: int, *, may_be_needed: bool = True) -> list[list[Part]]:
    """Return about so many values. The parts of each refer to one another, so they must stay side by side."""
    found = []
    for make in draft.random.choices(_MAKERS + [_stored_option] * may_be_needed, k=count):
        with contextlib.suppress(LookupError):  # its places in the record are taken
            found.append(make(draft))
    return found


def _part(draft: Draft, place: str, kind: str, **keys: object) -> Part:
    name = draft.name(place.rpartition(".")[2])
    return Part(
        name, "text" if kind == "text" else "int" if kind == "int" else "decimal", keys | {"bind": place}
    )


def _text(draft: Draft) -> list[Part]:
    keys: Keys = draft.pick({}, {}, {"absent": "NA"}, {"absent": ["-", "NA"]})
    return [_part(draft, draft.place(*_TEXTS), "text", **keys)]


def _number(draft: Draft) -> list[Part]:
    place = draft.place(*_UNITS)
    keys = draft.sometimes(0.6, unit=draft.pick(*_UNITS[place]))
    keys |= draft.sometimes(0.3, scale=draft.pick(2, 0.5, "1/10", "1/3")) | draft.sometimes(0.15, add=3)
    return [_part(draft, place, draft.pick("int", "int", "decimal"), **keys)]


def _whole_number(draft: Draft) -> list[Part]:
    keys: Keys = draft.pick({}, {"add": -1}, {"scale": 2}, {"via": "bcd"})
    return [_part(draft, draft.place(*_WHOLE_NUMBERS), "int", **keys)]


def _code(draft: Draft) -> list[Part]:
    place = draft.place("patient.sex", "acquisition.filters.notch_hz", "acquisition.filters.baseline")
    meanings = {"sex": ("male", "female"), "notch_hz": (50, 60), "baseline": (False, True)}[
        place.split(".")[-1]
    ]
    codes = draft.pick((0, 1, 2), ("U", "A", "B"))
    table: object = dict(zip(codes, (None, *meanings), strict=True))
    if draft.chance(0.3):
        table = draft.declare("enums", "codes", {"values": table, **draft.sometimes(0.5, other=None)})
    return [_part(draft, place, "int" if codes[0] == 0 else "text", enum=table)]


def _unit_from_a_field(draft: Draft) -> list[Part]:
    place, name = draft.place(*_UNITS), draft.name("unit_code")
    unit: Keys = {"from": name} | draft.sometimes(0.5, values=dict(enumerate(_UNITS[place][::-1], 1)))
    chooser = Part(name, "int") if "values" in unit else Part(name, "text", size=6)
    chooser.keys = draft.sometimes(0.3, fixed=2 if "values" in unit else _UNITS[place][1])
    parts = [_part(draft, place, draft.pick("int", "decimal"), unit=unit), chooser]
    return draft.pick(parts, parts[::-1])


def _scale_from_a_field(draft: Draft) -> list[Part]:
    place, name = draft.place(*_UNITS), draft.name("exponent")
    if draft.chance(0.3):
        return [_part(draft, place, "int", scale="1000 / rhythm.rate_hz")]
    exponent = Part(name, "int", {"fixed": draft.pick(0, -1, 1)}, types=("s1", "s2"))
    return [exponent, _part(draft, place, draft.pick("int", "decimal"), scale=f"10 ** {name}")]


def _constant(draft: Draft) -> list[Part]:
    name = draft.name("version")
    table = {"from": "patient.sex", "values": {"male": 1, "female": 2}, "other": 0}
    return [
        draft.pick(
            Part(name, "text", {"fixed": "ECG"}, size=4),
            Part(name, "int", {"fixed": 3}),
            Part(name, "int", {"write": draft.pick("rhythm.num_leads", "len(statements)", table)}),
            Part(name, "decimal", {"write": "rhythm.rate_hz / 2"}),
        )
    ]


def _stored_option(draft: Draft) -> list[Part]:
    choices: list[object] = draft.pick([0, 1], [8, 12, 16], ["short", "long"])
    name = draft.declare("options", "mode", {"doc": "A choice.", "choices": choices})
    if isinstance(choices[0], int):
        return [Part(draft.name(name), "int", {"bind": f"options.{name}"}, is_needed=True)]
    keys = {"enum": dict(enumerate(choices)), "bind": f"options.{name}"}
    return [Part(draft.name(name), "int", keys, is_needed=True)]


def _time(draft: Draft) -> list[Part]:
    place = draft.place("acquisition", "report", "patient.birth_date", "acquisition.file_date")
    way, is_date = draft.pick("text", "text", "count", "digits", "fields"), place.endswith("date")
    if way == "text":
        part = _part(draft, place, "text", time=draft.pick(*(_DATES if is_date else _MOMENTS)))
        part.size = 36
    elif way == "count":
        epoch = draft.pick("1970-01-01", "1904-01-01", *["1970-01-01Z"] * (place == "acquisition"))
        part = _part(
            draft, place, "int", time={"from": epoch, "unit": "d" if is_date else draft.pick("s", "ms")}
        )
        part.types = ("u8", "s8")
    elif way == "digits":
        part = _part(draft, place, "int", time="YYYYMMDD" if is_date else "YYYYMMDDhhmmss")
        part.types = ("u4", "u8") if is_date else ("u8",)
    else:
        names = ("month", "day", "hour", "minute", "second")[: 2 if is_date else draft.pick(4, 5)]
        year = draft.pick(
            Part("year", "int", types=("u2",)), Part("year", "int", {"add": 1900}, types=("u1",))
        )
        parts = [year, *(Part(name, "int", draft.sometimes(0.2, via="bcd"), types=("u1",)) for name in names)]
        for each in parts:
            each.is_needed = True
        part = Part(draft.name("clock"), "group", {"time": "fields", "bind": place}, parts)
    return [part]


def _subfields(draft: Draft) -> list[Part]:
    way, name = draft.pick("one", "pattern", "words", "extract"), draft.name("label")
    if way == "one":
        place = draft.place(*_UNITS)
        keys: Keys = {"pattern": draft.pick("{:number} x", ["={:integer}", "{:number}"]), "bind": place}
        return [Part(name, "text", keys | draft.sometimes(0.5, unit=_UNITS[place][1]), size=32)]
    members: list[Keys] = [{"id": "one", "bind": draft.place(*_TEXTS)}]
    kind = draft.pick("text", "number", "date")
    if kind == "date":
        members += [{"id": "two", "time": "DD-MMM-YYYY", "bind": draft.place("patient.birth_date")}]
    else:
        members += [{"id": "two", "bind": draft.place(*(_TEXTS if kind == "text" else _UNITS))}]
    second = "{two:number}" if kind == "number" else "{two}"
    if way == "pattern":
        keys = {"pattern": draft.pick(f"{{one}}[ ({second})]", f"{{one}} and {second}"), "members": members}
    elif way == "words":
        members[1] |= {"type": "decimal"} if kind == "number" else {}
        keys = {"words": draft.pick({"absent": "X", "space": "_"}, {"separator": "^"}), "members": members}
    else:
        patterns = ("A={}", "B=" + second.replace("two", ""))
        found = [member | {"pattern": pattern} for member, pattern in zip(members, patterns, strict=True)]
        keys = {"extract": found} | draft.sometimes(0.5, separator=",")
    return [Part(name, "text", keys, size=64)]


def _list(draft: Draft) -> list[Part]:
    place = draft.place("statements", "acquisition.comments", "patient.history", "annotations")
    name, is_plain = draft.name(place.rpartition(".")[2]), draft.chance(0.5)
    if place == "annotations":
        first = Part(draft.name("at"), "int", {"bind": "sample"}, types=("u4", "u2"))
        second = Part(draft.name("sign"), "int", {"enum": {0: None, 1: "N", 2: "V"}, "bind": "label"})
    else:
        first = Part(draft.name("line"), "text", {"bind": "text"})
        second = Part(draft.name("code"), "text", {"bind": "code"})
    if "." in place or is_plain:
        bind = place if "." in place else f"{place}.{first.keys['bind']}"
        return [Part(name, first.kind, {"bind": bind}, is_list=True, types=first.types)]
    return [Part(name, "group", {"bind": place}, [first, second], is_list=True)]


def _list_of_split_texts(draft: Draft) -> list[Part]:
    place = draft.place("statements")
    members: list[Keys] = [{"id": "one", "bind": "text"}, {"id": "two", "bind": "code"}]
    keys: Keys = draft.pick({"pattern": "{one}[ #{two}]"}, {"words": {"separator": "^"}})
    return [
        Part(draft.name(place), "text", {**keys, "members": members, "bind": place}, is_list=True, size=40)
    ]


def _chosen_items(draft: Draft) -> list[Part]:
    """The value goes to one item of a list, or to those of one kind."""
    place = draft.place("statements", "patient.history", "annotations")
    if place == "annotations":
        bind = {"to": "annotations.sample", "where": {"kind": "pacemaker_spike"}}
        return [Part(draft.name("spikes"), "int", {"bind": bind}, is_list=True, types=("u4",))]
    return [Part(draft.name("first"), "text", {"bind": f"{place}[0]{'.text' * (place == 'statements')}"})]


def _two_fields(draft: Draft) -> list[Part]:
    """A second field states the value again, or is only read."""
    first = draft.pick(_text, _number)(draft)[0]
    ways: list[Keys] = [{}, {"read_only": True}, {"write_only": True}]
    bind = {"to": first.keys["bind"], **draft.pick(*ways)}
    first.keys |= {"absent": 0} if first.kind != "text" else {}
    keys = first.keys | {"bind": bind}
    return [first, Part(draft.name("again"), first.kind, keys)]


def _scoped(draft: Draft) -> list[Part]:
    """The bindings of a group's parts start from the place that the group is bound to."""
    parts = [part for make in draft.random.choices([_text, _number, _code], k=3) for part in make(draft)]
    for part in parts:
        head, _, rest = part.keys["bind"].partition(".")
        part.keys["bind"] = rest if head == "patient" else f"/{head}.{rest}"
    return [Part(draft.name("who"), "group", {"bind": "patient"}, parts)]


_MAKERS: list[Callable[[Draft], list[Part]]] = [
    *(_text, _number, _whole_number, _code, _unit_from_a_field, _scale_from_a_field, _constant),
    *(_time, _time, _subfields, _subfields, _list, _list, _scoped),
    *(_list_of_split_texts, _chosen_items, _two_fields),
]
