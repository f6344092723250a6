"""This package holds what generated code calls for signals that lie in a list of blocks.

`read_list` and `write_list` go between the bytes and the tree. `join` lays the blocks on one time axis,
where a jump in their numbers or times is a gap, and `cut` does the reverse. Blocks of a fixed size stay in
the file until they are needed.
"""

from ecgc.wire.blockwise.cutting import cut, items_of
from ecgc.wire.blockwise.joining import blocks_of, join, sound_items
from ecgc.wire.blockwise.lists import read_list, write_list
from ecgc.wire.blockwise.moments import Clock, started
from ecgc.wire.blockwise.scheme import Block, Counter, SampleArray, Scheme

__all__ = [
    "Block",
    "Clock",
    "Counter",
    "SampleArray",
    "Scheme",
    "blocks_of",
    "cut",
    "items_of",
    "join",
    "read_list",
    "sound_items",
    "started",
    "write_list",
]
