"""Branch and price on a stage whose batches are few enough to list."""
