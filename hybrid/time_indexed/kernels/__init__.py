"""The compiled shortest paths, and the tables that they read."""
