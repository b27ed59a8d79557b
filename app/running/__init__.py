"""The steps of a solve around its method: starts, scaling, progress, signals and the result."""
