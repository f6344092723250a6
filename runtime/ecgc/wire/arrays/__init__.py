"""This package reads and writes the array of one field or member, in the coding that its spec states."""
