"""This package analyses recordings: beats, waves, measurements, RR intervals, rhythm and screening."""
