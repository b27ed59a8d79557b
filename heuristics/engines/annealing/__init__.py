"""The general annealer: a sequence of batches on each machine, for any classic measure."""
