"""This package holds the containers of DICOM, MFER, EDF+, WFDB and CSV.

They are algorithms rather than layouts, so they are written in Python and specs call them.
"""
