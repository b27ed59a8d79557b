"""Seeded problems: invented shops of three trades, and those of each paper's experiment design."""
