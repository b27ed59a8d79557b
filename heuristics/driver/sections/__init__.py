"""Decomposition: a large plan is cut into sections, and each is searched as a shop of its own."""
