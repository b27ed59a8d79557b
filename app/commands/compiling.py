"""`batchshop compile`."""

import pkgutil
import sys
import time
from contextlib import suppress
from importlib import import_module

from batchshop.core.errors import InputError


def compile_kernels() -> None:
    """Compile every method now, on all cores, as for an image or a cluster."""
    from batchshop.heuristics.portfolio import SLOWEST
    from batchshop.heuristics.runtime.cache import cache_folder
    from batchshop.heuristics.runtime.compiling import Entry, prepare
    from batchshop.heuristics.runtime.workshop import WORKSHOP

    if (folder := cache_folder()) is None:
        raise InputError("no folder can keep the compiled code. Set BATCHSHOP_CACHE_DIR to one.")
    entries, began, shown = list(SLOWEST), time.monotonic(), 0
    for package in map(import_module, ("batchshop.heuristics", "batchshop.hybrid")):
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            with suppress(ImportError):  # The baselines need an extra.
                values = vars(import_module(module.name)).values()
                entries += [own for own in values if isinstance(own, Entry)]
    entries = list(dict.fromkeys(entries))
    missing = [own.name for own in entries if not own.is_saved()]

    def report(done: int) -> None:
        nonlocal shown
        if done > shown:
            shown, seconds = done, time.monotonic() - began
            print(f"{done} of {len(missing)} compiled in {seconds:.0f} s", file=sys.stderr)

    WORKSHOP.compile(missing, [], report)
    prepare(entries)
    if not all(own.is_saved() for own in entries):
        raise InputError(f"the compiled code could not be saved in {folder}. Make room there.")
    print(f"All {len(entries)} kernels are compiled, in {folder}.")
