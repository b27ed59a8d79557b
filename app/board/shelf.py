"""Numbered folders, each of which appears whole or not at all."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from batchshop.core.errors import InputError
from batchshop.instances.files import make_folder

_UNFINISHED = ".unfinished-"


class Shelf:
    """One thread at a time may add to it."""

    def __init__(self, folder: Path, what: str) -> None:
        self._folder, self._what = folder, what

    @property
    def numbers(self) -> list[int]:
        names = (path.name for path in self._folder.glob("[0-9]*"))
        return sorted(int(name) for name in names if name.isdecimal())

    def path_of(self, number: int) -> Path:
        return self._folder / f"{number:04}"

    @contextmanager
    def drafting(self) -> Iterator[Path]:
        """Yield an empty folder, which is lost unless it is given to `keep`."""
        make_folder(self._folder)
        for left_over in self._folder.glob(f"{_UNFINISHED}*"):
            shutil.rmtree(left_over, ignore_errors=True)
        try:
            with tempfile.TemporaryDirectory(prefix=_UNFINISHED, dir=self._folder) as scratch:
                (draft := Path(scratch, "draft")).mkdir()
                yield draft
        except OSError as error:
            raise InputError(
                f"{self._what} cannot be kept ({error.strerror}). See that the board's folder has "
                "room, and lets you write."
            ) from None

    def keep(self, draft: Path) -> int:
        """Return its number, once it would outlast a power cut."""
        for path in (*draft.rglob("*"), draft):
            _sync(path)
        number = max(self.numbers, default=0) + 1
        draft.rename(self.path_of(number))
        _sync(self._folder)
        return number


def _sync(path: Path) -> None:
    if path.is_file():
        with path.open("r+b") as file:
            os.fsync(file.fileno())
        return
    with suppress(OSError):  # Windows cannot open a folder, and some file systems cannot sync one.
        handle = os.open(path, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
