"""This pass finds the fields that serve both the rhythm and the median, so that neither gets a wrong scale.

The rhythm decides what such a field holds. The median is brought to the same gain, rate and leads on
writing, or else is left out, and the loss report says so.
"""

from __future__ import annotations

from itertools import permutations

from ecgc_compiler.diagnostics import Diagnostics, SpecError
from ecgc_compiler.ir.binding import Link
from ecgc_compiler.ir.expressions import Name, Place, Ref
from ecgc_compiler.ir.spec import GROUPS, SIGNALS, SignalSettings, Spec

_SAMPLE_PARTS = {"rate_hz", "gain_uv", "gains_uv", "gains", "units", "offsets", "baselines", "leads"}


def share_signal_parts(spec: Spec, diagnostics: Diagnostics) -> None:
    links = [link for link in spec.links if link.meaning.root in (*spec.signal_names, GROUPS) and _part(link)]
    for main, other in permutations(links, 2):
        if main.read_only or _field(main) != _field(other) or _signal(main) == _signal(other):
            continue
        if (main.meaning.root, other.meaning.root) == ("median", "rhythm") and not other.read_only:
            continue
        is_alike = _part(main) == _part(other) and _steps(main) == _steps(other)
        if (main.meaning.root, other.meaning.root) == SIGNALS and is_alike:
            _share(spec, _part(other), other)
            other.read_only = True
        elif not other.read_only:
            message = (
                f"'{main.stored}' cannot hold both '{main.meaning}' and '{other.meaning}' if they differ"
            )
            suggestion = "bind one field to the same part of the rhythm and the median, with the same steps"
            diagnostics.add(SpecError(other.at, message, suggestion))
    spec.links[:] = [link for link in spec.links if not (link.read_only and link.write_only)]


def _share(spec: Spec, part: str, link: Link) -> None:
    if part == "leads":
        spec.signals.setdefault("median", SignalSettings(link.at)).same_leads_as = Name("rhythm", link.at)
    else:
        spec.shared_with_median.add(part)


def _part(link: Link) -> str:
    return next((key for key in link.meaning.keys[1:] if isinstance(key, str) and key in _SAMPLE_PARTS), "")


def _signal(link: Link) -> tuple[object, ...]:
    return link.meaning.keys[: link.meaning.keys.index(_part(link))]


def _field(link: Link) -> Place:
    """A computed value that is just a field counts as that field."""
    return link.source.place if isinstance(link.source, Ref) else link.stored


def _steps(link: Link) -> list[object]:
    return [getattr(step, "codec", step) for step in link.steps]
