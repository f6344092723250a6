"""This package defines the typed intermediate representation (IR) of a spec.

The loader makes it, the passes complete it, and the back ends read it.
"""
