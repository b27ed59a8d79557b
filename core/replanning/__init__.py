"""Going on from an earlier plan."""
