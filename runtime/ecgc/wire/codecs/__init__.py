"""This package holds the codecs: two-way algorithms that a spec calls by the name of their module.

A codec has `decode` and `encode`, and the compiler checks a spec against their annotations. The positional
parameters take the data; several of them take the like-named fields of a type. Keyword parameters are given
by the spec, but for `warn`, through which `decode` reports a flaw. A function that returns a NamedTuple gives
the data first, then new values for the parameters that the other members name.
"""
