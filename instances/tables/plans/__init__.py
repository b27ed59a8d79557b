"""Plans read back from tables."""
