"""This package reads, writes, detects and checks the files of any format."""
