"""The vocabulary of the spec language, and the JSON Schema that is made from it."""
