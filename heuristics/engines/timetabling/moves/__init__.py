"""Ruining, recreating and retiming."""
