"""ECG paper."""
