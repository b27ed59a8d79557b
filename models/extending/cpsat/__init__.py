"""The open CP-SAT model."""
