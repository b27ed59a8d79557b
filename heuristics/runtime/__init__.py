"""What every kernel builds on: compiling and its cache, tables, a heap and random numbers."""

import os
from importlib import import_module

from batchshop.core.errors import InputError, listing

try:
    import_module("numba")
except ValueError as error:  # It checks some of its settings as it loads.
    if not (_names := sorted(name for name in os.environ if name.startswith("NUMBA_"))):
        raise
    raise InputError(f"numba refuses a setting ({error}). Mend {listing(_names)}.") from None
