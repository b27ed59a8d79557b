"""Plain proofs that a pin cannot hold, from the pinned jobs alone in an otherwise empty shop."""
