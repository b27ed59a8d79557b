"""Keeps compiled kernels in the user's folder, as the package may be read-only.

Each is one file, named by its fingerprint, written in one step and sealed with a checksum. So
runs may race or be killed, and a damaged file is only a kernel to compile again.
"""

import hashlib
import os
import pickle
import secrets
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from itertools import takewhile
from pathlib import Path
from typing import Any

import platformdirs
from numba.core import compiler, serialize

_SEAL_BYTES = hashlib.sha256().digest_size
_KEPT_UNUSED_SECONDS = 60 * 24 * 3600


@cache
def cache_folder() -> Path | None:
    """Return a writable folder for the kernels, if there is any."""
    for root in _roots():
        folder = root / "kernels"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            # Not tempfile, which on Windows tries billions of names where it may not write.
            (probe := _draft_in(folder)).touch()
            probe.unlink()
        except OSError:
            continue
        return folder
    return None


def read_only_folders() -> list[Path]:
    """Return those that the user has named but may not write, as in a container's image."""
    folders = (root / "kernels" for root in _named_roots())
    return list(takewhile(lambda folder: folder != cache_folder(), folders))


def load_compiled(path: Path, context: Any) -> Any:
    """Return the saved compilation, or None if there is no sound one."""
    try:
        content = path.read_bytes()
    except OSError:
        return None
    seal, payload = content[:_SEAL_BYTES], content[_SEAL_BYTES:]
    if seal != _seal(path, payload):
        return None
    with suppress(OSError):
        os.utime(path)
    # Numba's own way to its cache first imports its whole compiler and SciPy: most of a second.
    from numba.core.runtime import rtsys

    rtsys.initialize(context)
    return compiler.CompileResult._rebuild(context, *pickle.loads(payload))


def save_compiled(path: Path, compilation: Any) -> None:
    """A full disk costs the next run a compilation, and this run nothing."""
    if compilation.library.has_dynamic_globals:  # addresses that hold in this process only
        return
    payload, draft = serialize.dumps(compilation._reduce()), _draft_in(path.parent)
    with suppress(OSError):
        try:
            draft.write_bytes(_seal(path, payload) + payload)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    _discard_unused(path.parent)


def _seal(path: Path, payload: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + payload).digest()


def _draft_in(folder: Path) -> Path:
    return folder / f"{secrets.token_hex(8)}.kernel"


def _discard_unused(folder: Path) -> None:
    """Earlier versions' kernels, and the drafts of killed runs."""
    for path in folder.glob("*.kernel"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > _KEPT_UNUSED_SECONDS:
                path.unlink()


def _named_roots() -> list[Path]:
    chosen = map(os.environ.get, ("BATCHSHOP_CACHE_DIR", "NUMBA_CACHE_DIR"))
    return [Path(root) for root in chosen if root]


def _roots() -> Iterator[Path]:
    yield from _named_roots()
    with suppress(KeyError, RuntimeError):  # A container's user may have no home.
        if (own := platformdirs.user_cache_path("batchshop")).is_absolute():
            yield own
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
