"""AMOEA/D: Liu, Li, Lu and Gong."""
