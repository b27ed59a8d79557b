"""Drafting a move, estimating it, and making or undoing it."""
