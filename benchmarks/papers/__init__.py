"""The five papers' experiments, repeated."""
