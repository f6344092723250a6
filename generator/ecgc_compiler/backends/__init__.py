"""This package holds the back ends, each of which writes one kind of file from a checked spec."""
