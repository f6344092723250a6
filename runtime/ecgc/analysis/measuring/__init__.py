"""The steps of `ecgc.measure`."""
