"""What `to_record` and `from_record` call to turn stored values and samples into a Record, and back."""
