"""This pass checks the bindings under `series`, and says which parts of a record they stand for."""

from __future__ import annotations

from ecgc.wire.serieswise.boundaries import BOUNDARIES
from ecgc.wire.serieswise.quantities import OF_ALL_LEADS, OF_ONE_BEAT, OF_ONE_LEAD
from ecgc_compiler.diagnostics import Diagnostics, SpecError, unknown
from ecgc_compiler.ir.binding import Link, Lookup
from ecgc_compiler.ir.expressions import Const, Place
from ecgc_compiler.ir.spec import GROUPS, SERIES, Spec

_MEASUREMENTS = OF_ALL_LEADS | OF_ONE_LEAD | OF_ONE_BEAT
_TIMES = ("instant", "onset", "offset")


def check_series(spec: Spec, diagnostics: Diagnostics) -> None:
    if not spec.has_series:
        return
    for link in spec.links:
        with diagnostics.collect():
            if link.meaning.root in (*spec.signal_names, GROUPS):
                message = f"a spec with series has its waveforms in them, and not in '{link.meaning.root}'"
                raise SpecError(link.at, message, "bind it to the 'groups' of a series")
            for name in _named_by(link):
                if name not in _MEASUREMENTS:
                    raise unknown(link.at, "measurement", name, sorted(_MEASUREMENTS))
    if (settings := spec.signals.get(GROUPS)) and (idle := settings.bits or settings.others_if):
        diagnostics.add(SpecError(idle.at, "this has no effect on the groups of series", "remove it"))


def names_in_series(place: Place) -> list[str]:
    """Return the names that lead from a series or a mark, however deep it lies, to a place."""
    names = [key for key in place.keys[1:] if isinstance(key, str)] if place.root == SERIES else []
    while names[:1] == ["derived"]:
        del names[0]
    return [name for name in names if name != "parts"]


def _named_by(link: Link) -> list[str]:
    """Return the measurements that a link can name, if it gives a quantity its name."""
    if names_in_series(link.meaning)[-2:] != ["quantities", "name"]:
        return []
    if isinstance(link.source, Const) and not link.steps:
        return [str(link.source.value)]
    if not (link.steps and isinstance(table := link.steps[-1], Lookup)) or table.enum.other:
        suggestion = "give the field an 'enum' whose meanings are measurements, like {QT: qt_ms}"
        raise SpecError(link.at, "a quantity could have any name", suggestion)
    return [str(name) for name in table.enum.meanings.values() if name is not None]


def written_quantities(spec: Spec) -> tuple[str, ...]:
    """Return the names of the measurements that a writer has a code for."""
    return tuple(dict.fromkeys(name for link in spec.links if not link.read_only for name in _named_by(link)))


def parts_of_record(link: Link) -> set[str]:
    """Return the paths in a record that a link to a series, apart from its groups, can fill."""
    measured: set[str] = set()
    match names_in_series(link.meaning):
        case ["start", part]:
            return {f"acquisition.{part}"}
        case ["label" | "kind" as part]:
            return {f"other_waveforms.{part}"}
        case ["marks", "kind" | "label" | "text" | "lead" as part]:
            return {f"annotations.{part}", *["annotations.group"] * ("parts" in link.meaning.keys)}
        case ["marks", time, *_] if time.startswith(_TIMES):
            paths = {"annotations.sample", "annotations.waveform"}
            if not time.startswith("offset"):
                return paths
            ends = {name for pair in BOUNDARIES.values() for name in pair if name}
            measured = {*(ends & OF_ALL_LEADS), *(f"leads.{name}" for name in ends)}
            return {*paths, "annotations.stop", *_in_measurements(measured)}
        case ["measurements", *names]:
            measured = {".".join(names)}
        case ["quantities", "name"]:
            measured = {f"leads.{name}" for name in _named_by(link) if name in OF_ONE_LEAD}
        case ["marks", "quantities", "name"]:
            measured = {f"other_beats.{name}" for name in _named_by(link) if name in OF_ONE_BEAT}
    return _in_measurements(measured)


def _in_measurements(paths: set[str]) -> set[str]:
    return {f"{holder}.{path}" for holder in ("measurements", "other_measurements") for path in paths}
