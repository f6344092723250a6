"""This package reads and writes the data elements of DICOM (PS3.5) and its file format (PS3.10)."""
