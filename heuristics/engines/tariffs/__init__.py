"""Annealing of start times, for the energy bill of parallel machines and its front."""
