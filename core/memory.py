"""Settings of Python's garbage collector, for processes that are batchshop's own."""

import gc


def spare_the_collector() -> None:
    """A large problem is millions of objects, which it would keep visiting in vain."""
    gc.set_threshold(200_000, 20, 100)
