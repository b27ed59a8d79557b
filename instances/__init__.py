"""Readers, writers and bundled examples."""
