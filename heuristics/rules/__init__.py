"""The shop and its rules as kernels see them. Each is compiled from here for every engine."""
