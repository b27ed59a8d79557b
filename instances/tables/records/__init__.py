"""Stage three: from parsed rows to records in the problem's units."""
