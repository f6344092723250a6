"""This package holds what the generated parsers and builders of binary formats call."""
