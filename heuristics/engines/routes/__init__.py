"""Annealing for the tardiness and flow time of routes, led by the late jobs' critical paths."""
