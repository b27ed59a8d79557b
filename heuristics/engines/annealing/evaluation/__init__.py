"""From sequences to times, measures and one cost."""
