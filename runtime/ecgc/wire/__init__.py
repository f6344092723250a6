"""This package holds what generated code calls to read and write files.

Modules that users have compiled depend on the names exported here, so none is ever removed.
"""

from ecgc.model.annotations import annotations_from
from ecgc.wire.accounts import Account, Use
from ecgc.wire.arrays.array_types import ArrayType, BytesCodec, ChosenType
from ecgc.wire.binary.checksums import ALGORITHMS as CHECKSUMS
from ecgc.wire.binary.checksums import ChecksumQuirk, WordSum, checksum_of
from ecgc.wire.binary.companion_files import UNREAD, read_companion, read_optional_companion, write_companion
from ecgc.wire.binary.crc import Crc
from ecgc.wire.binary.digits import Digits, nearest
from ecgc.wire.binary.pointers import Pointed, Pointer, PointerReader, PointerScheme, PointerWriter
from ecgc.wire.binary.reader import Data, Reader, peek, peek_text, unpadded
from ecgc.wire.binary.runs import Int24, Run
from ecgc.wire.binary.tags import TagChecksum, Tagged, TagReader, TagScheme, TagWriter, empty_tags
from ecgc.wire.binary.text import Style, fit_text, fitting_encoding, plain
from ecgc.wire.binary.writer import (
    Writer,
    bits,
    expect,
    expect_even,
    expect_no_holes,
    expect_presence,
    extent,
    invalid,
    kept_or_first,
)
from ecgc.wire.binding.calibration import fit
from ecgc.wire.binding.columns import in_columns, on_one_timeline
from ecgc.wire.binding.further import fit_further, further_waveforms
from ecgc.wire.binding.groups import assign_roles, fit_groups, group_with_role, other_waveforms
from ecgc.wire.binding.own_measurements import with_own_measurements
from ecgc.wire.binding.shared_fields import fit_median, in_slots, same_in_all
from ecgc.wire.binding.signals import NO_SAMPLES, Signal, SignalLimits
from ecgc.wire.binding.units import Factor, Units
from ecgc.wire.binding.values import (
    MAX_EXACT_INTEGER,
    S1,
    S2,
    S4,
    S8,
    U1,
    U2,
    U4,
    U8,
    CodeTable,
    Range,
    any_given,
    crc32,
    divisor,
    first_given,
    fitting,
    fresh_uid,
    fresh_uuid,
    given,
    index_of,
    item,
    items_that_fit,
    joined,
    need,
    or_else,
    power,
    rounded,
    single,
    times_power,
)
from ecgc.wire.blobs import Blob, Folder
from ecgc.wire.formats import Companion, Format, Refusal
from ecgc.wire.log import Decoding, ErrorContext, Log, Warn
from ecgc.wire.nodes import Array, Entry, Node, Tree
from ecgc.wire.observer import record_branch
from ecgc.wire.options import Option, ReadOption, require_given
from ecgc.wire.tracks import Segment, Track
from ecgc.wire.xml_prolog import root_name

__all__ = [
    "CHECKSUMS",
    "MAX_EXACT_INTEGER",
    "NO_SAMPLES",
    "S1",
    "S2",
    "S4",
    "S8",
    "U1",
    "U2",
    "U4",
    "U8",
    "UNREAD",
    "Account",
    "Array",
    "ArrayType",
    "Blob",
    "BytesCodec",
    "ChecksumQuirk",
    "ChosenType",
    "CodeTable",
    "Companion",
    "Crc",
    "Data",
    "Decoding",
    "Digits",
    "Entry",
    "ErrorContext",
    "Factor",
    "Folder",
    "Format",
    "Int24",
    "Log",
    "Node",
    "Option",
    "Pointed",
    "Pointer",
    "PointerReader",
    "PointerScheme",
    "PointerWriter",
    "Range",
    "ReadOption",
    "Reader",
    "Refusal",
    "Run",
    "Segment",
    "Signal",
    "SignalLimits",
    "Style",
    "TagChecksum",
    "TagReader",
    "TagScheme",
    "TagWriter",
    "Tagged",
    "Track",
    "Tree",
    "Units",
    "Use",
    "Warn",
    "WordSum",
    "Writer",
    "annotations_from",
    "any_given",
    "assign_roles",
    "bits",
    "checksum_of",
    "crc32",
    "divisor",
    "empty_tags",
    "expect",
    "expect_even",
    "expect_no_holes",
    "expect_presence",
    "extent",
    "first_given",
    "fit",
    "fit_further",
    "fit_groups",
    "fit_median",
    "fit_text",
    "fitting",
    "fitting_encoding",
    "fresh_uid",
    "fresh_uuid",
    "further_waveforms",
    "given",
    "group_with_role",
    "in_columns",
    "in_slots",
    "index_of",
    "invalid",
    "item",
    "items_that_fit",
    "joined",
    "kept_or_first",
    "nearest",
    "need",
    "on_one_timeline",
    "or_else",
    "other_waveforms",
    "peek",
    "peek_text",
    "plain",
    "power",
    "read_companion",
    "read_optional_companion",
    "record_branch",
    "require_given",
    "root_name",
    "rounded",
    "same_in_all",
    "single",
    "times_power",
    "unpadded",
    "with_own_measurements",
    "write_companion",
]
