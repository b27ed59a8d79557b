"""Seeded problems: a plant, and those of each paper's experiment design."""
