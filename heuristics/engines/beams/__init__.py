"""Beam search over whole jobs, where waits are so short that each is nearly one rigid block."""
