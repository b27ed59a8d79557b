"""MOABC: Chen, Xu, Rauf, Li and Mumtaz 2025."""
