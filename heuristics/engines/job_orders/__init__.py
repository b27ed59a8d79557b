"""Annealing over job orders, for the makespan of flow shops without batches."""
