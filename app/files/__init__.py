"""Results and plans on their way to and from files and data frames."""
