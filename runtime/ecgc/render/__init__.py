"""This package draws recordings on ECG paper."""
