"""The five papers' methods, as published. Each docs page lists its departures."""
