"""A bound on the late jobs of a large one-step shop, which looks only at batches that are on time."""
