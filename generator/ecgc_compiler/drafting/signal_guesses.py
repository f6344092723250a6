"""This module guesses which parts of a sample are the rhythm's samples, leads, rate and gain.

A rate or a gain is bound only where the sample states it. Otherwise the draft has a gap in its place.
"""

from __future__ import annotations

import itertools
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgc_compiler.drafting.guessing import Findings, Quantity, context_of, is_unit, quantity
from ecgc_compiler.drafting.outline import Part
from ecgc_compiler.drafting.sample_arrays import Samples, find_samples, largest_bytes, weight
from ecgc_compiler.drafting.tree_samples import Table
from ecgc_compiler.drafting.value_types import step_bits
from ecgc_compiler.drafting.words import FREQUENCIES, INTERVALS, VOLTAGES, lead_named, unit_in, unit_named

_SAMPLING_RATE = re.compile(
    r"(e[ck]g|data|signal|adc)?(sampl(e|ing)s?(rate|freq(uency)?|base|persec(ond)?|hz)|fs|sfreq|srate|sps)"
)
_ANY_RATE = re.compile(r"rate|freq(uency)?|")
_INTERVAL = re.compile(r"(sampl(e|ing))?(period|interval|increment)|dt")
_GAIN = re.compile(
    r"(adc|amplitude|e[ck]g|lead|channel|signal|y)*"
    r"(gain|res(olution)?|scale|(scal(e|ing))?factor|sensitivity|lsb|step|multiplier|units?|counts?|bits?|)"
    r"(per(count|lsb|bit|unit|step|digit)?)?"
)
_LEAD_NAME = re.compile(r"(lead|channel|signal)?(name|label)s?|(lead|channel)s?(id|order)?")
_NUM_LEADS = re.compile(r"(n|num|number|numberof|no)?(lead|channel)s(count)?|(lead|channel)count|dimensions")
_OFFSET = re.compile(r"\w*(origin|baseline|exponent)|(adc|signal|amplitude)?(zero|offset)")
_ELSEWHERE = re.compile(r"\w*(filter|notch|heart|measurement|annotation|report|print|display|median)s?\w*|hr")
_MICROVOLTS = {"nV": 0.001, "uV": 1, "mV": 1000, "V": 1000000}
_PLAUSIBLE_SPAN_UV = (0.5, 100_000)
_MIN_RATE_HZ = 100
"""Below this, a bare `rate` is more likely the heart's."""
_MAX_LEADS_WITHOUT_NAMES = 15


def guess_signal(root: Part, table: Table | None, findings: Findings) -> None:
    samples, (blob, blob_size) = find_samples(root), largest_bytes(root)
    if samples and blob and blob_size > 8 * weight(samples):
        samples = None
    if samples is None:
        hint = "They may be compressed in the member with a gap above. " if blob else ""
        for part in [blob] if blob else []:
            part.keys.comments.append("GAP: these bytes may be the samples, but they are no plain numbers.")
        findings.closing.append(
            f"GAP: no samples were found, so their rate and gain were not looked for either. {hint}"
            "Bind an array to rhythm.rows or rhythm.frames, or give a pipeline that ends there."
        )
        findings.gaps.append("the samples")
        return
    guesser = _Guesser(root, samples, table, findings)
    guesser.bind_samples()
    guesser.bind_rate()
    guesser.bind_gain()
    guesser.note_offsets()


def _bare_name(part: Part, units: tuple[str, ...]) -> str:
    """Return the words of a part's name run together, without any that name one of these units."""
    return "".join(word for word in part.words if not unit_named(word, units) and word != "in")


class _Guesser:
    def __init__(self, root: Part, samples: Samples, table: Table | None, findings: Findings) -> None:
        self.root, self.samples, self.table, self.findings = root, samples, table, findings
        self.part = samples.parts[0]
        self.items = next(iter(samples.lists[-1:]), None)
        """This is the list with an item for each lead, or for each block."""
        self.leads: Part | None = None
        """This is the list with an item for each lead, which need not have the samples."""
        for outer in samples.lists[:-1]:
            _pin(outer)

    def nearby(self, *lists: Part | None) -> list[Part]:
        """Return the unbound values that are in no lists but these, the nearest to the samples first."""
        way = {*self.part.ancestors, self.part}
        found = [
            part
            for part in self.root.all_parts()
            if part.is_leaf and "bind" not in part.keys and part.parent and {*part.lists} <= {*lists}
            if not any(map(_ELSEWHERE.fullmatch, context_of(part) - context_of(self.part.parent or part)))
        ]
        return sorted(found, key=lambda part: -len(way.intersection(part.ancestors)))

    def bind_samples(self) -> None:
        self.findings.signals["rhythm"] = {"length": {"min": 1}}
        if self.samples.column:
            self.samples.column.is_column = True
        name = self.items and self._name_of_each(self.items)
        if self.items and not (self.items.nodes[1:] or name):
            _pin(self.items)
            self.items = None
        if self.samples.parts[1:]:
            self._bind_columns()
        elif self.items and (name or self._are_leads(self.items)):
            self._bind_rows(self.items, name)
        else:
            self._bind_frames()

    def _bind_array(self, part: Part, target: str, why: str, **keys: Any) -> None:
        if part.type.is_guessed:
            why += f". Of the types that were tried, {part.type.name} makes them smoothest"
        keys = {"type": "decimal", **keys} if self.samples.column else keys
        self.findings.bind(part, target, why, **keys, required=True)

    def _bind_columns(self) -> None:
        for outer in self.samples.lists:
            _pin(outer)
        self.items = None
        for number, part in enumerate(self.samples.parts):
            self._bind_array(part, f"rhythm.rows[{number}]", "these are the samples of one lead")
        self._fix_leads([part.title for part in self.samples.parts])

    def _fix_leads(self, names: list[str]) -> None:
        leads = [lead_named(name) or "Unknown" for name in names]
        if set(leads) != {"Unknown"}:
            self.findings.fix("rhythm.leads", leads, "every file has the leads that the sample's names say")
        elif not self._bind_list_of_names(len(leads)) and self.samples.parts[1:]:
            self.findings.fix("rhythm.leads", leads, "every file has so many leads. Put their names here")

    def _are_leads(self, items: Part) -> bool:
        if not {"leads", "lead", "channels", "channel", "signals", "rows"}.isdisjoint(items.words):
            return True
        is_timed = any(re.match(r"t$|time|seq|at$|ts$", "".join(child.words)) for child in items.children)
        is_even = len({array.size for array in self.samples.arrays}) == 1
        pairs = [pair for pair in itertools.pairwise(self.samples.arrays) if pair[0].size and pair[1].size]
        seams, apart = (sum(abs(float(a.flat[at]) - float(b.flat[0])) for a, b in pairs) for at in (-1, 0))
        goes_on = 4 * seams < apart  # each starts where the one before it ends
        return is_even and not (is_timed or goes_on) and len(items.nodes) <= _MAX_LEADS_WITHOUT_NAMES

    def _name_of_each(self, items: Part) -> Part | None:
        """Return the part that names the lead in each item of a list."""
        texts = [p for p in items.all_parts() if p.lists[-1] is items and p.values and p.type.name == "str"]
        known = [p for p in texts if 2 * sum(bool(lead_named(str(v))) for v in p.values) >= len(items.nodes)]
        named = [
            p
            for p in texts
            if _LEAD_NAME.fullmatch("".join(p.words)) and len({*map(str, p.values)}) == len(p.values)
        ]
        return next(iter([*known, *named]), None)

    def _bind_rows(self, items: Part, name: Part | None) -> None:
        self.leads = items
        self._bind_array(self.part, "rhythm.rows", "these are the samples of one lead")
        if name is None:
            self._bind_list_of_names(len(items.nodes))
            return
        self.findings.bind(name, "rhythm.leads", "this names the lead", required=True)
        if len(set(map(str, name.values))) < len(name.values):
            self.findings.fix("rhythm.in_pieces", True, "a lead that comes again goes on where it ended")

    def _bind_frames(self) -> None:
        first = self.samples.arrays[0]
        keys, target = dict(self.table.keys if self.table else {}), "rhythm.frames"
        why = (
            "these are a block of the samples, and the blocks follow one another"
            if self.items
            else "these are the samples"
        )
        count = first.shape[1] if first.ndim == 2 else 1 if self.samples.column else self._stated_count()
        if keys.get("shape", [0])[-1] == "rest":
            count, target = keys["shape"][0], "rhythm.matrix"
        elif first.ndim == 1 and count > 1:
            is_interleaved = step_bits(first, count) <= step_bits(first, 1)
            if not self._agrees_with_einthoven(
                first.reshape(-1, count).T if is_interleaved else first.reshape(count, -1)
            ):
                self.part.keys.comments.append(
                    "GAP: these seem to be the samples, but the order of their leads is not plain."
                )
                self.findings.gaps.append("the order of the samples")
                return
            keys["shape"] = ["rest", count] if is_interleaved else [count, "rest"]
            target = target if is_interleaved else "rhythm.matrix"
            why += ", with a sample of each lead in turn" if is_interleaved else ", one lead after another"
        why += f". Every file has {count} leads, as the sample has" if count > 1 else ", of one lead"
        self._bind_array(self.part, target, why, **keys)
        headings = self.table.leads if self.table and self.table.keys else []
        self._fix_leads(headings or ([self.part.title] if count == 1 else [""] * count))

    def _agrees_with_einthoven(self, rows: NDArray[Any]) -> bool:
        """Say whether lead III is II less I, as it must be if the sample has those leads."""
        for names in (names for _, names, _ in self._lists_of_names() if len(names) == len(rows)):
            leads = dict(zip(map(lead_named, names), np.nan_to_num(rows.astype(float)), strict=True))
            if {"I", "II", "III"} <= leads.keys():
                return bool(np.std(leads["II"] - leads["I"] - leads["III"]) <= np.std(leads["II"]) / 2)
        return True

    def _lists_of_names(self) -> list[tuple[Part, list[str], dict[str, Any]]]:
        """Return the parts that may name all the leads, each with the names and the keys to read them."""
        found: list[tuple[Part, list[str], dict[str, Any]]] = []
        for part in (
            p for p in self.root.all_parts() if p.values and p.type.name == "str" and not p.lists[1:]
        ):
            text = str(part.values[0])
            mark = None if part.lists else next((mark for mark in ",; " if mark in text), None)
            names = (
                [name for name in text.split(mark) if name.strip()] if mark else list(map(str, part.values))
            )
            is_named_so = bool(re.search("lead|channel|label", "".join(part.words)))
            are_leads = 2 * sum(bool(lead_named(name)) for name in names) > len(names)
            if are_leads and (names[1:] or is_named_so) and "bind" not in part.keys:
                found.append((part, names, {"separator": mark} if mark else {}))
        return found

    def _stated_count(self) -> int:
        counts = [
            int(part.values[0])
            for part in self.nearby()
            if part.type.name == "int" and _NUM_LEADS.fullmatch("".join(part.words))
        ]
        counts += [len(names) for _, names, _ in self._lists_of_names()]
        return next((n for n in counts if n > 0 and not any(a.size % n for a in self.samples.arrays)), 1)

    def _bind_list_of_names(self, count: int) -> bool:
        for part, _, keys in (each for each in self._lists_of_names() if len(each[1]) == count):
            self.leads = self.leads or next((each for each in part.lists if each is not part), None)
            target = "rhythm.leads" if part.lists or keys else "rhythm.leads[0]"
            self.findings.bind(part, target, "this names the leads in the order of their samples", **keys)
            return True
        return False

    def bind_rate(self) -> None:
        doubtful = []
        for part in self.nearby(self.items, self.leads):
            name, found = _bare_name(part, FREQUENCIES), quantity(part, FREQUENCIES)
            is_rate = (
                _ANY_RATE.fullmatch(name) and part.words and found and (found.value or 0) >= _MIN_RATE_HZ
            )
            if found and found.value and (_SAMPLING_RATE.fullmatch(name) or is_rate):
                why = "this is the sampling rate" + ("" if found.unit else ", in hertz")
                keys = {} if found.unit else {"unit": "Hz"}
                return found.bind(self.findings, "rhythm.rate_hz", why, **keys, required=True)
            interval = quantity(part, INTERVALS) if _INTERVAL.fullmatch(_bare_name(part, INTERVALS)) else None
            if interval and interval.value and interval.unit:
                return interval.bind(
                    self.findings, "rhythm.rate_hz", "this is the time between samples", required=True
                )
            is_in_hertz = part.values and re.search(r"\d ?(hz|hertz)$", str(part.values[0]), re.IGNORECASE)
            doubtful += [part] * bool(interval or is_in_hertz or _ANY_RATE.fullmatch(name or "?"))
        advice = "Put it here in Hz, or instead give a member `bind: rhythm.rate_hz` and its `unit`."
        return self.findings.leave_gap("rhythm.rate_hz", "the sampling rate", advice, doubtful)

    def bind_gain(self) -> None:
        parts = self.nearby(self.items, self.leads)
        named = [p for p in parts if p.words and _GAIN.fullmatch(_bare_name(p, VOLTAGES)) and not is_unit(p)]
        named = [p for p in named if _bare_name(p, ()) not in ("count", "counts", "bits", "lead", "channel")]
        gains = [found for part in named if (found := quantity(part, VOLTAGES)) and found.value]
        for found in (found for found in gains if found.unit):
            if self._bind_stated_gain(found):
                return
        if not gains and self._bind_unit(parts):
            return
        what = "the voltage of one count"
        advice = "Put it here in uV, or instead give a member `bind: rhythm.gain_uv` and its `unit`."
        self.findings.leave_gap("rhythm.gain_uv", what, advice, [found.part for found in gains])

    def _gain_target(self, part: Part) -> str:
        return "rhythm.gains_uv" if self.leads and self.leads in part.lists else "rhythm.gain_uv"

    def _is_plausible(self, gain_uv: float) -> bool:
        known = np.concatenate([array[~np.isnan(array)].astype(float) for array in self.samples.arrays])
        span = abs(gain_uv) * float(np.ptp(known))
        return not span or _PLAUSIBLE_SPAN_UV[0] < span < _PLAUSIBLE_SPAN_UV[1]

    def _bind_stated_gain(self, found: Quantity) -> bool:
        assert found.unit
        words, size, value = found.part.words, _MICROVOLTS[found.unit], found.value or 1
        if "per" in words[:-1] and unit_named(words[words.index("per") + 1], VOLTAGES):
            found = found._replace(keys=found.keys | {"unit": f"per_{found.unit}"}, unit_part=None)
            gain_uv, why = size / value, "this is the number of counts for a voltage"
        else:
            gain_uv, why = size * value, "this is the voltage of one count"
        if is_plausible := self._is_plausible(gain_uv):
            found.bind(self.findings, self._gain_target(found.part), why, required=True)
        return is_plausible

    def _bind_unit(self, parts: list[Part]) -> bool:
        """Bind the unit of samples that are voltages already, if their name or a member states it."""
        for part in (part for part in parts if is_unit(part) and part.values):
            units = {str(text): unit_named(str(text), VOLTAGES) for text in part.values}
            sizes = {text: _MICROVOLTS[unit] for text, unit in units.items() if unit}
            if len(sizes) == len(units) and self._is_plausible(min(sizes.values())):
                why = "the samples are in this unit. The table gives the microvolts of each unit"
                self.findings.bind(part, self._gain_target(part), why, enum=sizes, required=True)
                return True
        names = {unit_in(part.title, VOLTAGES) for part in self.samples.parts}
        unit = (self.table and self.table.unit) or (names.pop() if len(names) == 1 else None)
        if unit and self._is_plausible(_MICROVOLTS[unit]):
            why = f"the samples are in {unit}, as their name or heading says"
            self.findings.fix("rhythm.gain_uv", _MICROVOLTS[unit], why)
            return True
        return False

    def note_offsets(self) -> None:
        for part in self.nearby(self.items, self.leads):
            if part.type.name in ("int", "decimal") and _OFFSET.fullmatch("".join(part.words)):
                what = "may shift or scale the samples or their rate, but is not bound"
                part.keys.comments.append(f"CHECK: this {what}.")
                if any(str(value).strip("-+0.,") for value in part.values):
                    self.findings.doubts.append(f"{part.title} is not zero and {what}")


def _pin(part: Part) -> None:
    """Read only the first item of a list, since a record has one rhythm."""
    part.repeats, part.is_pinned = False, True
    if part.nodes[1:]:
        part.keys.comments.append(
            "GUESS: of several of these, the first has the rhythm. The others are not read."
        )
