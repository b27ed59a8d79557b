"""Problems, schedules, objectives, the checker and results. No numba and no solver."""
