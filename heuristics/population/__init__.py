"""Cools a population of plans, at temperatures that it measures, with a specialised annealer."""
