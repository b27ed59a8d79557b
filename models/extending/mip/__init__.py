"""The open MIP."""
