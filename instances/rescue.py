"""Finds another place for a file that cannot be written where it was wanted."""

import tempfile
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from os.path import lexists
from pathlib import Path

from batchshop.instances.files import Unwritable, write_atomically
from batchshop.instances.notices import notify


def write_somewhere(path: Path, content: bytes, always: bool = False) -> Path:
    """Go elsewhere if the file is locked or its disk full, or else `always`. Return the place."""
    try:
        write_atomically(path, content)
    except Unwritable as error:
        for folder in _folders(path) if always or error.obstacle else ():
            with suppress(Unwritable, OSError):
                write_atomically(other := _free_name(folder / path.name), content)
                notify(f"{path}: {error.obstacle or error.reason}, so {other} was written instead.")
                return other
        raise
    return path


def write_aside(path: Path, content: bytes) -> Path:
    """Write a file that nobody asked for, so never over another. Return the place."""
    for folder in _folders(path):
        with suppress(Unwritable, OSError):
            place = folder / path.name
            write_atomically(place := _free_name(place) if lexists(place) else place, content)
            return place
    raise Unwritable(path, "no folder can take it", "Free some disk space")


def _folders(path: Path) -> Iterator[Path]:
    yield path.parent
    with suppress(RuntimeError):
        yield Path.home()
    with suppress(OSError):
        yield Path(tempfile.gettempdir())


def _free_name(path: Path) -> Path:
    names = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
    return next(name for name in names if not lexists(name))
