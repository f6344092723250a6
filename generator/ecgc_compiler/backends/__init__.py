"""Back ends: each lays out one kind of file from a checked spec."""
