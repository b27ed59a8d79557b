"""Imports matplotlib, whatever it has been told about screens that we never use."""

import os
import sys
from contextlib import suppress

from batchshop.core.errors import InputError, brief


def load_matplotlib() -> None:
    """Under Jupyter, MPLBACKEND names a backend that our own environment may lack."""
    if "matplotlib" in sys.modules:
        return
    backend = os.environ.pop("MPLBACKEND", None)
    try:
        import matplotlib
    except Exception as error:  # It reads the user's files, and raises whatever they cause.
        raise InputError(
            f"matplotlib does not load ({brief(str(error))}). Mend its matplotlibrc or its "
            "installation, or write .html."
        ) from None
    finally:
        if backend is not None:
            os.environ["MPLBACKEND"] = backend
    if backend:
        with suppress(ValueError):  # The user's own plots get what the import would have set.
            matplotlib.rcParams["backend"] = backend
