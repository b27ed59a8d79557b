"""Stage four: the hours, staff and prices that the work can reach."""
