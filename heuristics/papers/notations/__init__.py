"""Chromosomes as the papers write them. Kernels check no index, so these check every gene."""
