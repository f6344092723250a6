"""This package splits one stored value into named subfields, and puts it together again.

A spec asks for that with `pattern`, `words`, `extract` or `time`. Each class here has `read`, which gives an
object whose attributes are the subfields, and `write`, which takes one. A subfield without a value is None.
"""

from ecgc.wire.subfields.texts import ExtractedFromList, ExtractedFromText, PatternedText
from ecgc.wire.subfields.times import Moment, TimeCount, TimeDigits, TimeText

__all__ = [
    "ExtractedFromList",
    "ExtractedFromText",
    "Moment",
    "PatternedText",
    "TimeCount",
    "TimeDigits",
    "TimeText",
]
