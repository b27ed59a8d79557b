"""Changes by hand to a plan: what they are, where they may go, and how the rest is mended."""
