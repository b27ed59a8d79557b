"""From an uploaded export to a profile that reads it."""
