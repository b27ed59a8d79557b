"""Hands the board's long work to the second process, and makes versions of what comes back."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from batchshop.board.board import Board, Conflict, Report
from batchshop.board.intake.admission import File
from batchshop.board.replans import prepared
from batchshop.board.requests import Mend, Question, Replanning
from batchshop.board.searches import Search, Searcher
from batchshop.board.versions import PROFILE
from batchshop.board.work.calls import Ending
from batchshop.board.work.planning import Planned
from batchshop.board.work.questions import Answer, Asked, Option
from batchshop.commands.crashes import crash_report
from batchshop.core.errors import InputError
from batchshop.core.numbers import Number
from batchshop.files.outputs import Result


class Answered(NamedTuple):
    number: int
    kind: str
    version: int
    """The one that it is about."""
    answer: Answer


class Office:
    def __init__(self, board: Board) -> None:
        self._board, self._searcher = board, Searcher(board.tell)
        self.answered: Answered | None = None

    def replan(self, request: Replanning, confirmations: File | None = None) -> None:
        board = self._board
        with board.exports.lock, board.changing(request.revision):
            scratch = tempfile.TemporaryDirectory(prefix="batchshop-")
            order, version, files = prepared(board, request, confirmations, Path(scratch.name))

            def keep(planned: Planned) -> None:
                result, amendments = planned
                bounds = _free_bounds(result)
                board.add(version.replace(amendments=amendments, bounds=bounds), result, files)

            search = Search("plan", "Planning", request.seconds)
            self._start(search, "planning:plan", (order,), keep, scratch)

    def mend(self, request: Mend) -> None:
        board = self._board
        with board.changing(request.revision):
            shown = board.current()
            if (old := shown.version).valid is None:
                raise InputError("the plan breaks no rule, so there is nothing to mend.")
            held = {(job, step): "order" if request.loosely else pin for job, step, pin in old.held}
            arguments = shown.desk.base, old.bounds, shown.result.solutions[0], held
            version = old.replace(title="Mended the rest", valid=None, held=())

            def keep(result: Result) -> None:
                board.add(version, result, like=shown.number)

            self._start(Search("mend", "Mending", None), "planning:mend", arguments, keep)

    def ask(self, question: Question) -> None:
        board = self._board
        with board.changing(question.revision):
            (shown := board.current()).require_valid()
            asked = Asked(shown.origin, shown.result, question.now, question.seconds)

            def keep(answer: Answer) -> None:
                number = self.answered.number + 1 if self.answered else 1
                self.answered = Answered(number, question.kind, shown.number, answer)

            search = Search(question.kind, question.title, None)
            self._start(search, f"questions:{question.kind}", (asked, *question.arguments), keep)

    def option(self, answer: int, index: int) -> Option:
        if not (answered := self.answered) or answered.number != answer:
            raise Conflict("another question has been answered since. Ask this one again.")
        if index not in answered.answer.options:
            raise InputError("the answer has no such plan. Choose one of those listed.")
        return answered.answer.options[index]

    def adopt(self, revision: int, answer: int, index: int) -> None:
        board = self._board
        with board.changing(revision):
            shown, (title, result, added) = board.current(), self.option(answer, index)
            if not self.answered or self.answered.version != shown.number:
                raise Conflict("the plan has changed since this was answered. Ask again.")
            old, profile = shown.version, shown.origin.profile
            version = old.replace(
                title=f"Adopted: {title}",
                amendments=[*old.amendments, *added],
                bounds=_free_bounds(result),
            )
            board.add(version, result, {PROFILE: profile.read_bytes()} if profile else {})

    def stop(self) -> None:
        if (search := self._board.search) and search.stop_asked is None:
            search.stop_asked = time.monotonic()
            self._board.tell()

    def close(self) -> None:
        """A search that is running ends, and its plan is kept."""
        is_searching = bool(self._board.search)
        self.stop()
        self._searcher.close(waits=is_searching)

    def _start(
        self,
        search: Search,
        function: str,
        arguments: tuple[Any, ...],
        keep: Callable[[Any], None],
        scratch: "tempfile.TemporaryDirectory[str] | None" = None,
    ) -> None:
        board = self._board

        def end(ending: Ending) -> None:
            error = ending.refusal or (ending.crash and crash_report(ending.crash, board.folder))
            with board.lock:
                try:
                    if ending.value is not None:
                        keep(ending.value)
                    elif not error:
                        error = "it was stopped before there was anything to show."
                except InputError as refusal:
                    error = str(refusal)
                finally:
                    own = Path(scratch.name) if scratch else None
                    error, *notices = (board.plain(text, own) for text in (error, *ending.notices))
                    report = Report(search.kind, search.title, error, list(filter(None, notices)))
                    board.search, board.report = None, report
                    board.tell()
            if scratch:
                scratch.cleanup()

        board.search, board.report = search, None
        board.searches += 1
        board.tell()
        self._searcher.start(search, function, arguments, end)


def _free_bounds(result: Result) -> dict[str, Number]:
    has_pins = any(batch.pinned for batch in result.solutions[0].batches)
    return {} if has_pins else dict(result.lower_bounds)
