"""The linear program over batches: the bounds that it proves, and the plans that it leads to."""
