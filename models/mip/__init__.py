"""The five papers' mixed-integer models in Pyomo, composed from shared blocks."""
