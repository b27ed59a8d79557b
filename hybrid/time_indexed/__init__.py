"""A Lagrangian bound in which each machine is a path through time: see docs/bounds.md."""
