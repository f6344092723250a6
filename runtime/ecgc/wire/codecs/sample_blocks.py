"""This codec joins blocks of samples that follow one another in time.

A spec uses it implicitly when it binds a repeated array to a signal.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ecgc.model import ReadError, WriteError
from ecgc.model.samples import Counts
from ecgc.wire.binding.signals import NO_SAMPLES
from ecgc.wire.log import Warn


def decode(blocks: Sequence[Counts], *, time_axis: int, length: int | None = None, warn: Warn) -> Counts:
    """Return the blocks as one array.

    Args:
        time_axis: 0 where a block is samples x leads, and 1 where it is leads x samples.
        length: How many samples there are in all. Those after them are filler.
    """
    leads = {block.shape[1 - time_axis] for block in blocks}
    if len(leads) > 1:
        raise ReadError(f"the blocks differ in their number of leads: {min(leads)} and {max(leads)}")
    joined = np.concatenate(blocks, time_axis) if blocks else NO_SAMPLES
    there, last = joined.shape[time_axis], blocks[-1].shape[time_axis] if blocks else 0
    if length is None or length == there:
        return joined
    if length > there:
        warn(f"holds {there} of its {length} samples: {length - there} are missing")
    elif length < there - last:
        warn(f"holds {there} samples, though {length} are stated; all were read")
    else:
        return joined[:, :length] if time_axis else joined[:length]
    return joined


def encode(counts: Counts, *, time_axis: int, block_samples: int, filler: int | None = None) -> list[Counts]:
    """Cut the samples into blocks.

    Args:
        block_samples: How many samples of each lead go into a block.
        filler: The count that makes the last block as long as the others.
    """
    if block_samples < 1:
        raise WriteError(f"a block cannot have {block_samples} samples")
    frames = counts.T if time_axis else counts
    if filler is not None and (lacking := -len(frames) % block_samples):
        frames = np.concatenate((frames, np.full((lacking, frames.shape[1]), filler)))
    blocks = [frames[at : at + block_samples] for at in range(0, len(frames), block_samples)]
    return [block.T for block in blocks] if time_axis else blocks
