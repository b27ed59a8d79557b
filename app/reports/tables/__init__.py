"""A plan as the sheets of a workbook, a CSV file or data frames."""
