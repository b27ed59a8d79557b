"""The CP-SAT interval model."""
