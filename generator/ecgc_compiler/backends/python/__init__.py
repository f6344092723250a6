"""This back end writes the Python module that users run, with its parser, builder and bindings."""

from ecgc_compiler.backends.python.index import render_index
from ecgc_compiler.backends.python.module import render

__all__ = ["render", "render_index"]
