"""What the screen can ask about the latest export. Each answer is the new understanding."""

from collections.abc import Sequence
from typing import NamedTuple

from batchshop.board.board import Conflict
from batchshop.board.intake.admission import File
from batchshop.board.intake.attempts import Attempt, attempt
from batchshop.board.intake.exports import Exports
from batchshop.board.intake.profile_lines import Change, corrected, require_line
from batchshop.board.intake.proposals import proposal
from batchshop.board.intake.sheet_views import View
from batchshop.board.intake.understanding import understanding
from batchshop.core.errors import InputError
from batchshop.instances.files import blaming, read_text
from batchshop.instances.formats import content_of, read
from batchshop.instances.notices import holding_notices
from batchshop.instances.tables.cells.grids import Grid
from batchshop.instances.tables.profiles import Profile, parse_profile


class Outdated(Conflict):
    """The profile is no longer as the caller saw it."""


class _Opened(NamedTuple):
    number: int
    grids: Sequence[Grid]
    notices: Sequence[str]


class Desk:
    def __init__(self, exports: Exports) -> None:
        self._exports, self._profile = exports, exports.profile_file
        self._opened: _Opened | None = None
        self._understood: tuple[tuple[int, str], View] | None = None

    def show(self) -> View:
        with self._exports.lock, holding_notices():
            number = self._exports.latest
            return {"export": self._export(number) if number else None, "profile": self._text()}

    def add(self, files: Sequence[File]) -> View:
        with self._exports.lock:
            self._exports.add(files)
            return self.show()

    def correct(self, digest: str, changes: Sequence[Change]) -> View:
        for line, _ in changes:
            require_line(line)
        with self._exports.lock:
            self._require_unchanged(digest)
            self._profile.write(corrected(self._profile.text(), changes))
            return self.show()

    def rewrite(self, digest: str, text: str) -> View:
        with self._exports.lock:
            self._require_unchanged(digest)
            self._profile.replace(text)
            return self.show()

    def draft(self, digest: str) -> View:
        with self._exports.lock, holding_notices():
            if not (number := self._exports.latest) or not (grids := self._open(number).grids):
                raise InputError("a profile is drafted from an export's sheets. Drop one in first.")
            return self.rewrite(digest, proposal(grids, self._text()["text"]))

    def _require_unchanged(self, digest: str) -> None:
        if digest != self._profile.digest():
            raise Outdated(
                "The profile was changed elsewhere in the meantime, so this was not saved. "
                "Look at what it says now, and try again."
            )

    def _text(self) -> View:
        digest = self._profile.digest()
        try:
            text = self._profile.text()
        except InputError:  # That is among the export's errors.
            text = ""
        return {"name": self._profile.path.name, "digest": digest, "text": text}

    def _open(self, number: int) -> _Opened:
        """Parsing a workbook is slow, and no correction changes its cells."""
        if not self._opened or self._opened.number != number:
            path, is_table = self._exports.path_of(number), self._exports.is_table(number)
            with blaming(path.name), holding_notices() as notices:
                grids = content_of(path, is_table=True) if is_table else []
            assert not isinstance(grids, str)
            self._opened = _Opened(number, grids, notices)
        return self._opened

    def _export(self, number: int) -> View:
        if self._understood and self._understood[0] == (number, self._profile.digest()):
            return self._understood[1]
        path, (_, grids, notices) = self._exports.path_of(number), self._open(number)
        digest, (tried, profile) = self._profile.digest(), self._read(number, grids)
        if not digest and tried.errors:
            try:
                tried, profile = self._draft_unasked(path.stem, grids, tried)
                digest = self._profile.digest()
            except InputError as error:
                tried = tried._replace(errors=[str(error), *tried.errors])
        tried = tried._replace(notices=[*notices, *tried.notices])
        files = sorted(own.name for own in path.iterdir()) if path.is_dir() else [path.name]
        view = understanding(tried, grids, profile, self._text()["text"])
        self._understood = (number, digest), {"number": number, "files": files, **view}
        return self._understood[1]

    def _read(self, number: int, grids: Sequence[Grid]) -> tuple[Attempt, Profile]:
        path, place = self._exports.path_of(number), self._exports.profile_for(number)
        if not grids:
            with holding_notices() as notices:
                problem = read(path)
            plain = [notice.removeprefix(f"{path}: ") for notice in notices]
            return Attempt(problem, None, (), (), plain, {}), Profile()
        try:
            profile = parse_profile(read_text(place)) if place else Profile()
        except InputError as error:
            bare = attempt(grids, path.stem, Profile())
            return Attempt(None, None, bare.sheets, [f"the profile: {error}"], (), {}), Profile()
        return attempt(grids, path.stem, profile), profile

    def _draft_unasked(
        self, name: str, grids: Sequence[Grid], bare: Attempt
    ) -> tuple[Attempt, Profile]:
        """An export in known titles that only has a faulty cell is better off without one."""
        profile = parse_profile(text := proposal(grids))
        tried = attempt(grids, name, profile)
        if bare.book and len(tried.errors) >= len(bare.errors):
            return bare, Profile()
        (self._profile.write_failed_draft if tried.errors else self._profile.write)(text)
        return tried, profile
