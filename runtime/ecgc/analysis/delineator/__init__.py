"""This package holds the stages of wave delineation. docs/models.md describes the methods."""
