"""The makespan of routes without buffers: whole jobs are taken out, and wedged in again."""
