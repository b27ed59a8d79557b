"""The makespan of routes that cannot wait freely: jobs are taken out, and wedged in again."""
