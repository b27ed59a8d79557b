"""One plant's board: the version in view, and each way to the next. Any thread may use it."""

import os
import re
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from batchshop.board.cures import on_screen
from batchshop.board.intake.exports import Exports
from batchshop.board.searches import Search
from batchshop.board.shown import Shown
from batchshop.board.versions import Version, Versions
from batchshop.core.errors import InputError, printable
from batchshop.editing.edits import Edit, edited
from batchshop.files.outputs import Result


class Conflict(Exception):
    """The request was made for another state of the board than its present one."""


class Report(NamedTuple):
    """How the last search ended."""

    kind: str
    title: str
    error: str
    notices: Sequence[str]


class Board:
    def __init__(self, folder: Path, exports: Exports) -> None:
        self.folder, self.exports, self.versions = folder, exports, Versions(folder)
        self.lock = threading.RLock()
        self.revision = 0
        """Counts the changes of the version in view. Each request for one names what it saw."""
        self.news = 0
        """Counts all that a tab should hear of."""
        self.search: Search | None = None
        self.searches = 0
        """Counts those that have begun."""
        self.report: Report | None = None
        self.shown = None if self.versions.current is None else self._read(self.versions.current)

    def tell(self) -> None:
        with self.lock:
            self.news += 1

    def plain(self, text: str, scratch: Path | None = None) -> str:
        """Name files as the planner gave them, and the board's fields in place of flags."""
        own = re.escape(f"{self.exports.folder}{os.sep}") + r"\d+."
        text = re.sub(own, "", text.replace(f"{scratch}{os.sep}", "") if scratch else text)
        return "\n".join(printable(on_screen(line)) for line in text.split("\n"))

    def current(self) -> Shown:
        if not (shown := self.shown):
            raise InputError("there is no plan yet. Drop in an export, and plan it.")
        return shown

    @contextmanager
    def changing(self, revision: int) -> Iterator[None]:
        with self.lock:
            if revision != self.revision:
                raise Conflict(
                    "the plan has been changed in another tab, so this was not done. The board "
                    "now shows that plan: look, and try again."
                )
            if self.search:
                raise Conflict("a search is running. Wait for it, or stop it.")
            yield

    def edit(self, revision: int, edit: Edit) -> None:
        with self.changing(revision):
            shown = self.current()
            old, desk = shown.version, shown.desk
            plan, title, held = edited(desk, shown.result.solutions[0], edit)
            result, faults = desk.judged(plan)
            # A load that is placed again is held as it was placed last.
            loads = (batch.operations for batch in plan.batches)
            placed = {step for own in loads if not held.keys().isdisjoint(own) for step in own}
            kept = [own for own in old.held if own[:2] not in placed]
            version = old.replace(
                title=title,
                valid=(old.valid or shown.number) if faults else None,
                held=[*kept, *((*step, pin) for step, pin in held.items())] if faults else (),
            )
            self.add(version, result, like=shown.number)
            if faults:  # Its judge stays the same, and need not be read from the files.
                self.current().desk, self.current().faults = desk, faults

    def undo(self, revision: int) -> None:
        with self.changing(revision):
            shown = self.current()
            if shown.version.before is None:
                raise InputError("this is the first version, so there is nothing to undo.")
            self._go_to(shown.version.before, [shown.number, *self.versions.redo])

    def redo(self, revision: int) -> None:
        with self.changing(revision):
            if not self.versions.redo:
                raise InputError("nothing has been undone, so there is nothing to redo.")
            self._go_to(self.versions.redo[0], self.versions.redo[1:])

    def restore(self, revision: int, number: int) -> None:
        """As a new version, so that this too can be undone."""
        with self.changing(revision):
            old = self._read(number)
            self.add(
                old.version.replace(title=f"Back to version {number}"), old.result, like=number
            )

    def add(
        self,
        version: Version,
        result: Result,
        files: Mapping[str, bytes] | None = None,
        like: int | None = None,
    ) -> None:
        with self.lock:
            number, version = self.versions.add(version, result, files or {}, like)
            self._show(Shown(self.versions, self.exports, number, version, result))

    def _go_to(self, number: int, redo: list[int]) -> None:
        shown = self._read(number)
        self.versions.go_to(number, redo)
        self._show(shown)

    def _read(self, number: int) -> Shown:
        try:
            return Shown.read(self.versions, self.exports, number)
        except InputError as error:
            cure = "Put its files back, or move its folder away"
            raise InputError(f"version {number} cannot be opened: {error} {cure}.") from None

    def _show(self, shown: Shown) -> None:
        self.shown, self.report = shown, None
        self.revision += 1
        self.tell()
