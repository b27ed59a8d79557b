"""The planning board: a thin server over the functions that the commands use."""
