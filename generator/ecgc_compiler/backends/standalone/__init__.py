"""This back end writes a package that reads and writes some formats without ecgc.

The package holds the formats' modules and a copy of each run-time module that they import, directly or not.
Its imports are relative, so it works under any name.
"""

from ecgc_compiler.backends.standalone.package import FILE_LIST, render

__all__ = ["FILE_LIST", "render"]
