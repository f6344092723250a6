"""The back end that users run: straight-line Python over `struct` and numpy."""

from ecgc_compiler.backends.python.module import render

__all__ = ["render"]
