"""Stage four: from records to machines, orders and lots."""
