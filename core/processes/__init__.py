"""A second Python, for work that must be stopped on time or that holds the interpreter."""
