"""The steps of `ecgc.screen`."""
