"""Numba kernels that change, time and score a sequence of batches per machine."""
