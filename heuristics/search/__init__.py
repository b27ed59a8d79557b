"""The `search` method: rounds of annealing on every core."""
