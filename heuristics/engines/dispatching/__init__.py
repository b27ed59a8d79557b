"""Dispatching, as on a shop floor: whenever a machine is free, a rule picks its next batch."""
