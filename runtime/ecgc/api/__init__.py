"""This package holds the public functions that join reading, writing, privacy, analysis and ECG paper."""
