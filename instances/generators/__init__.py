"""Seeded problems after each paper's experiment design."""
