"""The signal files and annotation files of WFDB."""
