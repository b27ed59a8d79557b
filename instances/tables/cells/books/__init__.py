"""A reader for each kind of workbook. All give the same cells for what looks the same."""
