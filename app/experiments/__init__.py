"""`batchshop bench`: campaigns of runs, their files and their report."""
