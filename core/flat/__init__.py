"""A problem as whole numbers in numpy columns, for kernels, bounds and models."""
