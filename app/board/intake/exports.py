"""A plant's exports, each kept for good in a numbered folder, and its profile."""

import os
import shutil
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from batchshop.board.intake import admission
from batchshop.board.intake.admission import File, suffix_of
from batchshop.board.intake.file_names import cleaned, is_litter
from batchshop.board.intake.profile_file import ProfileFile, require_profile
from batchshop.core.errors import InputError, listing
from batchshop.instances.examples import example_paths
from batchshop.instances.files import blaming, make_folder, read_bytes, text_of
from batchshop.instances.formats import TABLE_SUFFIXES, tables_in_folder
from batchshop.instances.notices import holding_notices

_UNFINISHED = ".unfinished-"


class Exports:
    def __init__(self, folder: Path, profile: Path) -> None:
        self.folder, self.profile = folder, profile
        self.profile_file = ProfileFile(profile, folder)
        self.lock = threading.RLock()
        """Held while an export is added or the profile changes."""

    @property
    def latest(self) -> int | None:
        names = (path.name for path in self.folder.glob("[0-9]*"))
        return max((int(name) for name in names if name.isdecimal()), default=None)

    def path_of(self, number: int) -> Path:
        """Return the file, or the folder of tables."""
        for path in self.folder.glob(f"{number:04}/*"):
            if not is_litter(path.name):
                return path
        raise InputError(f"export {number} is no longer in the board's folder. Drop it in again.")

    def is_table(self, number: int) -> bool:
        path = self.path_of(number)
        return path.is_dir() or suffix_of(path.name) in TABLE_SUFFIXES

    def profile_for(self, number: int) -> Path | None:
        """Return the profile to read it with. The reader refuses one for a problem file."""
        return self.profile if self.profile.exists() and self.is_table(number) else None

    def add(self, files: Sequence[File]) -> int:
        """Keep an export, or a profile, or both. Return the latest export's number, or 0."""
        named = [(cleaned(name), content) for name, content in files if not is_litter(name)]
        admission.require_within_limits(named)
        profile = _profile_among(named)
        tables = [file for file in named if suffix_of(file[0]) != ".toml"]
        return self._keep(tables, "export" if tables[1:] else "", profile)

    def take(self, path: Path) -> int:
        """Copy a file, a folder of tables or a bundled example, unless it is the latest export."""
        path = example_paths().get(os.fspath(path), path)
        files = _files_at(path)
        admission.require_within_limits(files)
        with self.lock:
            latest = self.latest
            if latest and _contents(_files_at(self.path_of(latest))) == _contents(files):
                return latest
            return self._keep(files, cleaned(path.resolve().name) if path.is_dir() else "", None)

    def _keep(self, files: Sequence[File], subfolder: str, profile: str | None) -> int:
        admission.require_one_export([name for name, _ in files])
        with self.lock, self._unfinished() as draft:
            if files:
                _write(draft / subfolder, files)
                admission.admit(draft / (subfolder or files[0][0]))
            if profile is not None:
                self.profile_file.replace(profile)
            if files:
                self.profile_file.drop_failed_draft()
                _sync(draft)
                draft.rename(self.folder / f"{(self.latest or 0) + 1:04}")
                _sync(self.folder)
            return self.latest or 0

    @contextmanager
    def _unfinished(self) -> Iterator[Path]:
        make_folder(self.folder)
        for left_over in self.folder.glob(f"{_UNFINISHED}*"):
            shutil.rmtree(left_over, ignore_errors=True)
        try:
            with tempfile.TemporaryDirectory(prefix=_UNFINISHED, dir=self.folder) as scratch:
                (draft := Path(scratch, "export")).mkdir()
                yield draft
        except OSError as error:
            raise InputError(
                f"the export cannot be kept ({error.strerror}). See that the board's folder has "
                "room, and lets you write."
            ) from None


def _profile_among(files: Sequence[File]) -> str | None:
    profiles = [file for file in files if suffix_of(file[0]) == ".toml"]
    if profiles[1:]:
        raise InputError(f"{listing(n for n, _ in profiles)}: a plant has one profile. Give one.")
    for name, content in profiles:
        with blaming(name), holding_notices():
            require_profile(text := text_of(content))
        return text
    return None


def _files_at(path: Path) -> list[File]:
    with blaming(path):
        paths = tables_in_folder(path) if os.path.isdir(path) else [path]  # noqa: PTH112
        return [(cleaned(own.name), read_bytes(own)) for own in paths]


def _contents(files: Sequence[File]) -> dict[str, bytes]:
    return {Path(name).stem: content for name, content in files}


def _write(folder: Path, files: Sequence[File]) -> None:
    folder.mkdir(exist_ok=True)
    for name, content in files:
        with (folder / name).open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
    _sync(folder)


def _sync(folder: Path) -> None:
    with suppress(OSError):  # Windows cannot open a folder, and some file systems cannot sync one.
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
