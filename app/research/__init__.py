"""The public functions for bounds, models and decoders."""
