"""Simulated annealing: first plans, moves and the inner loop."""
