"""This package holds what `to_record` and `from_record` call to convert values and samples."""
