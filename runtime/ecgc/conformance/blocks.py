"""This module adds gaps and further waveforms to a drawn rhythm, for the formats that can hold them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from hypothesis import strategies as st

from ecgc.conformance.waveforms import Shape, waveforms
from ecgc.model import Waveform
from ecgc.wire.binding.signals import block_samples


@st.composite
def with_further(
    draw: st.DrawFn, rhythm: Waveform, shape: Shape, further: Sequence[Shape]
) -> tuple[Waveform, list[Waveform]]:
    """Draw the further waveforms of a rhythm, and perhaps leave a block out of all that share its blocks."""
    others = [draw(_further(each, rhythm)) for each in further]
    size = block_samples(shape.limits, len(rhythm.leads))
    can_jump = shape.counts_blocks and all(each.limits.rate_share for each in further)
    if not (can_jump and rhythm.num_samples > size and draw(st.booleans())):
        return rhythm, others
    sizes = (round(size * each.limits.rate_share) for each in further)
    return _with_gap(rhythm, size), list(map(_with_gap, others, sizes))


@st.composite
def _further(draw: st.DrawFn, shape: Shape, rhythm: Waveform) -> Waveform:
    limits = shape.limits
    if share := limits.rate_share:
        length = int(np.ceil(rhythm.num_samples * share - 1e-9))
        own = {"block_samples": 0, "fills_blocks": False, "min_samples": length, "max_samples": length}
        limits = limits._replace(fixed_rate_hz=rhythm.rate_hz * share, **own)  # type: ignore[arg-type]
    drawn = draw(waveforms(shape._replace(limits=limits)))
    counts = drawn.digital.copy()
    counts[0, 0] = limits.zero  # a waveform that is missing throughout is not read
    channels = [channel.replace(unit=limits.unit or "uV") for channel in drawn.channels]
    return drawn.replace(digital=counts, channels=channels, label=limits.label)


def _with_gap(waveform: Waveform, size: int) -> Waveform:
    assert waveform.missing is not None
    return waveform.replace(digital=np.insert(waveform.digital, [size] * size, waveform.missing, 1))
