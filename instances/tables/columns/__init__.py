"""Stage two: which sheet and column is what, and each cell parsed as its column demands."""
