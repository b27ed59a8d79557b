"""What runs in the board's second process, so that the server stays quick."""
