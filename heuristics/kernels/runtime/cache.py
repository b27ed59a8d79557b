"""Where compiled kernels are kept.

Numba notices changes only in a kernel's own file, and fails where the package is read-only. So
the cache lives in the user's folder, under a name that changes with any of the source.
"""

import hashlib
import os
import re
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numba
import platformdirs

_DEFINES_KERNELS = re.compile(rb"^@(entry|kernel|inlined)", re.MULTILINE)


@cache
def cache_folder() -> Path | None:
    """Return a writable folder for this version of the kernels, if there is any."""
    for root in _roots():
        folder = root / f"kernels-{_fingerprint()}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def _roots() -> Iterator[Path]:
    for variable in ("BATCHSHOP_CACHE_DIR", "NUMBA_CACHE_DIR"):
        if chosen := os.environ.get(variable):
            yield Path(chosen)
    yield platformdirs.user_cache_path("batchshop")
    if hasattr(os, "getuid"):
        # The cache holds code, so in a shared place it must be ours alone.
        try:
            private = Path(tempfile.gettempdir()) / f"batchshop-{os.getuid()}"
            private.mkdir(mode=0o700, exist_ok=True)
            status = private.lstat()
        except OSError:
            return
        if status.st_uid == os.getuid() and not status.st_mode & 0o077:
            yield private


@cache
def _fingerprint() -> str:
    digest = hashlib.sha256(f"{numba.__version__} {bool(numba.config.BOUNDSCHECK)}".encode())
    package = Path(__file__).parents[2]
    for source in sorted(package.rglob("*.py")):
        text = source.read_bytes()
        if "kernels" in source.parts or _DEFINES_KERNELS.search(text):
            digest.update(text)
    return digest.hexdigest()[:16]
