"""Annealing over the batches' families and times alone, where a family's jobs are alike."""
