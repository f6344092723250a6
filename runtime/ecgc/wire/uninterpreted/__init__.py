"""This package finds what a file holds beyond its record, and carries that over into a new file."""
