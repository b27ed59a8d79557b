"""Why each step waits, found by trying to start its load sooner; and plans without idle waits."""
