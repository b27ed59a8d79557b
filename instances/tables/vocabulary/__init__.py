"""The kinds of sheet, their columns, and the titles and units that name those."""
