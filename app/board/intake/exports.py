"""A plant's exports, each kept for good in a numbered folder, and its profile."""

import os
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from batchshop.board.intake import admission
from batchshop.board.intake.admission import File, suffix_of
from batchshop.board.intake.file_names import cleaned, is_litter
from batchshop.board.intake.profile_file import ProfileFile, require_profile
from batchshop.board.shelf import Shelf
from batchshop.core.errors import InputError, listing
from batchshop.instances.examples import example_paths
from batchshop.instances.files import blaming, read_bytes, text_of
from batchshop.instances.formats import TABLE_SUFFIXES, tables_in_folder
from batchshop.instances.notices import holding_notices


class Exports:
    def __init__(self, folder: Path, profile: Path) -> None:
        self.folder, self.profile = folder, profile
        self.profile_file = ProfileFile(profile, folder)
        self._shelf = Shelf(folder, "the export")
        self.lock = threading.RLock()
        """Held while an export is added or the profile changes."""

    @property
    def latest(self) -> int | None:
        return max(self._shelf.numbers, default=None)

    def path_of(self, number: int) -> Path:
        """Return the file, or the folder of tables."""
        for path in self._shelf.path_of(number).glob("*"):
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
        """Copy a file, a folder of tables or a bundled example, unless it is kept already.

        So a board that is opened as it was the first time goes on with a later export.
        """
        path = example_paths().get(os.fspath(path), path)
        files = _files_at(path)
        admission.require_within_limits(files)
        with self.lock:
            for number in reversed(self._shelf.numbers):
                with suppress(InputError):
                    if _contents(_files_at(self.path_of(number))) == _contents(files):
                        return number
            return self._keep(files, cleaned(path.resolve().name) if path.is_dir() else "", None)

    def _keep(self, files: Sequence[File], subfolder: str, profile: str | None) -> int:
        admission.require_one_export([name for name, _ in files])
        with self.lock, self._shelf.drafting() as draft:
            if files:
                (draft / subfolder).mkdir(exist_ok=True)
                for name, content in files:
                    (draft / subfolder / name).write_bytes(content)
                admission.admit(draft / (subfolder or files[0][0]))
            if profile is not None:
                self.profile_file.replace(profile)
            if files:
                self.profile_file.drop_failed_draft()
                self._shelf.keep(draft)
            return self.latest or 0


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
