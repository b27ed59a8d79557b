"""Packs identical ovens by kinds of job, so that the work does not grow with their number."""
