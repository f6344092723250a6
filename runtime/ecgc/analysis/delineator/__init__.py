"""Finding P, QRS and T. docs/models.md describes the methods."""
