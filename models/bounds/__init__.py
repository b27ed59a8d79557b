"""Lower bounds, each with the argument that proves it."""
