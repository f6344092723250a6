"""This package holds the strategies and checks that the generated `_properties` modules call.

Modules that users have compiled depend on these names, so none is ever removed. `run/` is the command
`ecgc conformance`.
"""
