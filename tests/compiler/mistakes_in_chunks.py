"""Faulty specs about item numbers, checksums and tag lists, each with what the compiler must say of it."""

from mistakes import changed, field

MISTAKES = [
    (field("id: a, type: u1, derive: _index"), "no list around it"),
    (field("id: a, type: box", types="{box: {seq: [{id: n, type: u1, derive: _index}]}}"), "no list around"),
    (changed("strips", "members:\n", "members:\n  - {id: n, at: N, derive: _index}\n"), "no list around"),
    (field("id: a, type: u1, repeat: rest, while: _index < 3"), "give that number as 'repeat'"),
]
