"""This package holds the steps of `ecgc.measure`."""
