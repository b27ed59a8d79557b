"""A compiled branch and bound over batches, which proves the optima of very small shops."""
