"""The containers of single formats, which are algorithms rather than layouts and so are written in Python."""
