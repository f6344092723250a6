"""This package reads and writes the signal files and annotation files of PhysioNet's WFDB."""
