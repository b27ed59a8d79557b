"""Plans for people: spreadsheets and a web page."""
