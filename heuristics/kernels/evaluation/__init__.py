"""From a plan's sequences to its times, measures and cost."""
