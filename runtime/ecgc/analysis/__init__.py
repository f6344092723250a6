"""What a recording shows: beats, their shapes and their intervals."""
