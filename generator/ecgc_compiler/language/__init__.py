"""This package holds the vocabulary of the spec language, and makes a JSON Schema from it."""
