"""The commands of the command line, and the text that they print."""
