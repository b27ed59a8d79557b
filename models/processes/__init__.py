"""Runs solvers in processes that can be stopped on time."""
