"""Tabu search with path relinking, for the makespan of flow and job shops."""
