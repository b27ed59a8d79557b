"""Pictures of a schedule or a front."""
