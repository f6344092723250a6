"""This package holds the steps of `ecgc.screen`."""
