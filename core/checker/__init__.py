"""The judge of schedules and results. It shares no logic with the kernels or the models."""
