"""Stage one: from files to grids of cells, and what a single cell may say."""
