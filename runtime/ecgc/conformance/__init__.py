"""What generated property tests call."""
