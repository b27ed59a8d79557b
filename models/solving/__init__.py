"""Drives an exact solver to an optimum or a front."""
