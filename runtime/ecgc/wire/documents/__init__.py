"""This package holds what generated code calls for formats that are trees, such as XML and DICOM.

A spec names the parts that it knows by paths. Everything else stays in the document, which building edits.
"""

from ecgc.wire.documents.accounts import Account
from ecgc.wire.documents.arrays import Coded, Dependent, Encoded, stated
from ecgc.wire.documents.columns import Column
from ecgc.wire.documents.editing import build
from ecgc.wire.documents.members import Argument, Element, Member, Members, Root
from ecgc.wire.documents.reading import parse
from ecgc.wire.documents.scalars import (
    BOOLEAN,
    BYTES,
    DATA,
    DECIMAL,
    FILE,
    INTEGER,
    TEXT,
    Packed,
    Separated,
    Spelled,
    fit_decimal,
    fit_text,
    trimmed,
)
from ecgc.wire.json_text import Unquoted

__all__ = [
    "BOOLEAN",
    "BYTES",
    "DATA",
    "DECIMAL",
    "FILE",
    "INTEGER",
    "TEXT",
    "Account",
    "Argument",
    "Coded",
    "Column",
    "Dependent",
    "Element",
    "Encoded",
    "Member",
    "Members",
    "Packed",
    "Root",
    "Separated",
    "Spelled",
    "Unquoted",
    "build",
    "fit_decimal",
    "fit_text",
    "parse",
    "stated",
    "trimmed",
]
