"""This module makes up the parts of a spec that hold its waveforms."""

from __future__ import annotations

from random_specs.drafts import Draft, Keys, Part

_LEAD_CODES = {0: "Unknown", 1: "I", 2: "II", 3: "V1", 4: "V5"}


def signals(draft: Draft, *, is_flat: bool = False) -> list[Part]:
    """Return the parts for a rhythm and perhaps a median, or for groups. Flat ones have no lists in lists."""
    way = draft.pick("rhythm", "rhythm", "rhythm", "both", "shared", "further", *["groups"] * (not is_flat))
    if way == "groups":
        kind = {"enum": {0: None, 1: "rhythm", 2: "median"}, "bind": "kind"}
        label = [Part(draft.name("title"), "text", {"bind": "label"}), Part(draft.name("sort"), "int", kind)]
        parts = [*label[: draft.pick(1, 2, 2)], *_signal(draft, "groups", [""], is_flat)]
        return [Part(draft.name("waves"), "group", {"bind": "groups"}, parts, is_list=True, is_needed=True)]
    if way == "shared":
        return _signal(draft, "rhythm", ["rhythm.", "median."], is_flat)
    parts = _signal(draft, "rhythm", ["rhythm."], is_flat)
    if way == "further":
        name = draft.name("motion")
        draft.signal(name)["leads"] = ["acc_x", "acc_y"]
        keys = {"shape": ["rest", 2], "unit": "g", "scale": "1/4096", "bind": f"{name}.frames"}
        own = [*_rate(draft, f"{name}.rate_hz"), Part(draft.name("samples"), "samples", keys)]
        parts = (
            [*own, *parts]
            if is_flat or draft.chance(0.5)
            else [Part(name + "_part", "group", parts=own), *parts]
        )
    if way == "both":
        beat = _signal(draft, "median", ["median."], is_flat)
        parts += [Part(draft.name("beat"), "group", parts=beat)] if not is_flat else beat
    return parts


def _signal(draft: Draft, name: str, prefixes: list[str], is_flat: bool) -> list[Part]:
    """The first prefix leads to the signal. A second one is that of a median which shares its header."""

    def bind(part: str) -> object:
        return [prefix + part for prefix in prefixes] if prefixes[1:] else prefixes[0] + part

    forms = ["frames", "frames", "matrix", *["rows", "rows"] * (not prefixes[1:])]
    form, own = draft.pick(*forms, *["blocks"] * (prefixes == ["rhythm."] and not is_flat)), prefixes[0]
    if name == "groups":
        parts = _rate(draft, bind("rate_hz"))
    elif draft.chance(0.1):
        parts = []
        draft.add("binding", fixed=draft.pick(500, 250, 128.5), bind=bind("rate_hz"))
    else:
        parts = _rate(draft, bind("rate_hz"))
    if form == "rows":
        return parts + _rows(draft, own)
    unit, way = {}, draft.pick("one", "one", "each", "unit", *["fixed"] * (name != "groups"))
    if way == "unit":
        unit = _unit(draft)
    elif way == "fixed":
        draft.add("binding", fixed=draft.pick(1, 2.5, 4.88), bind=bind("gain_uv"))
    else:
        parts += _gain(draft, bind("gain_uv" if way == "one" else "gains_uv"), is_list=way == "each")
    width: object = draft.name("num_leads")
    if form == "blocks" or (way != "each" and name != "groups" and draft.chance(0.3)):
        width = len(leads := draft.pick(["II"], ["I", "II"], ["I", "II", "V1"]))
        if draft.chance(0.5):
            draft.add("binding", fixed=leads, bind=bind("leads"))
        else:
            for prefix in prefixes:
                draft.signal(prefix[:-1])["leads"] = list(leads)
    else:
        parts.insert(0, Part(str(width), "int", {"counts": "leads"}, is_needed=True, types=("u1", "u2")))
        parts += [_lead(draft, bind("leads"), is_list=True)] if draft.chance(0.8) else []
    for part in parts:
        part.keys |= {"count": width} if part.is_list else {}
    if form == "blocks":
        return [*parts, *_blocks(draft, width, unit)]
    for prefix in prefixes[::-1]:
        shape = ["rest", width] if form == "frames" else [width, "rest"]
        keys = {"shape": shape, **unit, "bind": prefix + form}
        parts.append(Part(draft.name("samples"), "samples", keys, is_needed=prefix == own))
    return parts


def _rows(draft: Draft, prefix: str) -> list[Part]:
    way, unit, outer = draft.pick("one", "each", "each", "unit", "repeated"), {}, []
    parts = [_lead(draft, f"{prefix}leads", is_list=False)]
    if way == "unit":
        unit = _unit(draft)
    elif way == "one":
        outer = _gain(draft, f"{prefix}gain_uv")
    else:
        parts += _gain(draft, prefix + ("gains_uv" if way == "each" else "gain_uv"))
    if draft.chance(0.2) and not unit:
        parts.append(
            Part(draft.name("baseline"), "int", {"bind": f"{prefix}baselines"}, is_needed=True, types=("s4",))
        )
    keys = {"shape": ["rest"], **unit, "bind": f"{prefix}rows"}
    parts.append(Part(draft.name("samples"), "samples", keys, is_needed=True))
    return [*outer, Part(draft.name("channels"), "group", parts=parts, is_list=True, is_needed=True)]


def _blocks(draft: Draft, width: object, unit: Keys) -> list[Part]:
    length = draft.pick("rest", 8, 50)
    counters: list[Keys] = [{"bind": "rhythm.block_numbers"}, {"bind": "rhythm.block_starts"}]
    counters += [{"unit": "ms", "bind": "rhythm.block_times_s"}, {"derive": "_index + 1"}]
    parts = [Part(draft.name("number"), "int", draft.pick(*counters), is_needed=True, types=("u4", "u3"))]
    keys = {"shape": [length, width], **unit, "bind": "rhythm.frames"}
    valid = Part(draft.name("valid"), "int", {"bind": "rhythm.block_lengths"}, is_needed=True, types=("u2",))
    parts += [valid] if length != "rest" and draft.chance(0.3) else []
    parts = [*parts[draft.pick(0, 0, 1) :], Part(draft.name("samples"), "samples", keys, is_needed=True)]
    total = [Part(draft.name("total"), "int", {"bind": "rhythm.length"}, is_needed=True, types=("u4",))]
    blocks = Part(draft.name("blocks"), "group", parts=parts, is_list=True, is_needed=True)
    return [*total[: draft.pick(0, 1)], blocks]


def _unit(draft: Draft) -> Keys:
    return draft.pick({"unit": "uV"}, {"unit": "mV", "scale": 0.005}, {"unit": "nV", "scale": 1250})


def _lead(draft: Draft, bind: object, *, is_list: bool) -> Part:
    if draft.chance(0.5):
        return Part(draft.name("lead"), "text", {"bind": bind}, is_list=is_list, is_needed=True, size=8)
    keys = {"enum": _LEAD_CODES, "default": 0, "bind": bind}
    return Part(draft.name("lead"), "int", keys, is_list=is_list, is_needed=True)


def _rate(draft: Draft, bind: object) -> list[Part]:
    steps: list[Keys] = [{}, {"unit": "Hz"}, {"unit": "us"}, {"unit": "ms"}, {"scale": "1/10"}, {"add": 100}]
    steps += [{"enum": {1: 250, 2: 500, 3: 1000}}, {"scale": 50}, {"unit": "us", "add": 1}]
    return _calibration(draft, "rate", draft.pick(*steps), bind, ("Hz", "us"))


def _gain(draft: Draft, bind: object, *, is_list: bool = False) -> list[Part]:
    steps: list[Keys] = [{}, {"unit": "nV"}, {"unit": "per_mV"}, {"scale": 0.01}, {"unit": "nV", "add": 100}]
    steps += [{"enum": {1: 1.0, 2: 2.5, 3: 10.0}}, {"unit": "nV", "scale": 10}]
    parts = _calibration(draft, "gain", draft.pick(*steps), bind, ("nV", "uV"))
    parts[0].is_list = is_list
    return parts


def _calibration(draft: Draft, word: str, steps: Keys, bind: object, units: tuple[str, str]) -> list[Part]:
    name, others = draft.name(word), []
    if draft.chance(0.1):
        others = [Part(draft.name(f"{word}_unit"), "int", is_needed=True)]
        steps = {"unit": {"from": others[0].id, "values": dict(enumerate(units))}}
    elif draft.chance(0.1):
        others = [Part(draft.name("exponent"), "int", {"fixed": -2}, is_needed=True, types=("s1",))]
        steps = {"scale": f"10 ** {others[0].id}"}
    part = Part(name, "int", steps | {"bind": bind}, is_needed=True, types=("u2", "u4", "s4", "u3"))
    part.kind = "int" if "enum" in steps or draft.chance(0.7) else "decimal"
    return [part, *others]


def coding(draft: Draft, keys: Keys, *, as_text: bool) -> Keys:
    """Return the keys that say how samples are stored."""
    plain: list[Keys] = [{"type": "s2"}, {"type": "s2", "missing": -32768}, {"type": "s4be"}, {"type": "s3"}]
    plain += [{"type": "u2", "zero": 32768}, {"type": "f4"}, {"type": "f8"}, {"type": "sb12"}, {"type": "s1"}]
    plain += [{"type": "u2", "bits": "4-15", "zero": 2048}, {"type": "b10", "zero": 512, "missing": 0}]
    plain += [{"type": "s2", "via": "differences"}, {"type": "s2", "endian": "be"}]
    sized: list[Keys] = [{"type": "s2", "via": ["deflate", "differences"]}, {"type": "s2", "encoding": "hex"}]
    sized += [
        {"type": "integers"},
        {"type": "decimals", "separator": ",", "missing": "E"},
        {"type": "decimals"},
    ]
    return draft.pick(*plain, *sized * (3 if as_text else 1)) | keys


def needs_a_size(keys: Keys) -> bool:
    return keys["type"] in ("integers", "decimals") or "encoding" in keys or "deflate" in keys.get("via", ())
