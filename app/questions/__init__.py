"""What a planner asks of a plan: why it is late, what would help, and when to promise."""
