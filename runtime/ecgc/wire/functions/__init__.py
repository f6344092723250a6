"""This package holds the functions that a spec's expressions can call, which work in one direction only."""
