"""Proofs: lower bounds and exact models. Knows no heuristic."""
