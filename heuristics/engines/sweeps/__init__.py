"""Annealing in sweeps, for the makespan of job shops that share operators or other resources."""
