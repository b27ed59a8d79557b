"""Compiled search. Knows no solver."""
