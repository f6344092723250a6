"""This package reads and writes the data records of EDF and BDF, and the annotations of EDF+."""
