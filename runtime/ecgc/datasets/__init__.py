"""Sources of ECGs other than files."""
