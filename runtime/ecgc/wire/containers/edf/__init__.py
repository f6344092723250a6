"""The data records of EDF and BDF, and the annotation lists of EDF+."""
