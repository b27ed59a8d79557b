"""Reads a command's problem, and a plan of it."""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from batchshop.commands.options import column_meanings
from batchshop.core.checker.schedules import is_past
from batchshop.core.errors import InputError
from batchshop.core.replanning.lots import lot_counts, lot_counts_in
from batchshop.core.schedule import Schedule
from batchshop.files.bookings import read_confirmations
from batchshop.files.outputs import Result
from batchshop.files.saved_plans import read_result
from batchshop.instances.confirmations import grids_in
from batchshop.instances.files import blaming
from batchshop.instances.formats import read_with_sheets
from batchshop.instances.notices import holding_notices, notify
from batchshop.instances.tables.columns.declarations import titles_among
from batchshop.instances.tables.plans.reading import time_of
from batchshop.instances.tables.reading import Reading


class Source(NamedTuple):
    problem: str
    columns: list[str] | None
    starts_at: str | None
    profile: Path | None
    confirmations: Path | None = None
    """They take the place of the export's own, in the problem's `paperwork.bookings`."""

    def read(self, lots_of: Schedule | None = None, under_way: bool = False) -> Reading:
        columns, spare = column_meanings(self.columns), set[str]()
        if self.confirmations and columns:
            with blaming(self.confirmations), holding_notices():
                spare = titles_among(grids_in(self.confirmations), columns)
        under_way = under_way or bool(self.confirmations)
        reading = read_with_sheets(
            self.problem, columns, self.starts_at, self.profile, lots_of, under_way, spare
        )
        if not self.confirmations:
            return reading
        problem, profile = reading.problem, reading.export.profile if reading.export else None
        if problem.paperwork.bookings:
            notify(f"{self.confirmations} takes the place of the export's own confirmations.")
        bookings = read_confirmations(self.confirmations, problem, columns, profile=profile)
        paperwork = problem.paperwork._replace(bookings=bookings)
        return reading._replace(problem=problem.with_paperwork(paperwork))

    def read_with_plan(self, path: Path, begun_by: str | None = None) -> tuple[Reading, Result]:
        """The plan's orders keep its lots: all, or else those that it had begun by then."""
        notices: list[str] = []
        try:
            with holding_notices() as notices:
                reading = self.read(under_way=True)
                result = read_result(path, reading.problem)
            begun_by = None if reading.problem.paperwork.bookings else begun_by
            if reading.export and (plan := _with_other_lots(reading, result, begun_by)):
                with holding_notices() as notices:
                    reading = self.read(plan)
                    result = read_result(path, reading.problem)
        finally:
            for notice in notices:
                notify(notice)
        return reading._replace(problem=result.problem), result

    def read_for_replan(
        self, start: Path | None, until: str | None
    ) -> tuple[Reading, Result | None]:
        """Without a past, nothing binds the lots."""
        if start and (until or self.confirmations):
            return self.read_with_plan(start, until)
        reading = self.read(under_way=bool(start))
        if start and reading.problem.paperwork.bookings:
            with holding_notices():  # They have just been given.
                return self.read_with_plan(start)
        return reading, read_result(start, reading.problem) if start else None


def _with_other_lots(reading: Reading, result: Result, begun_by: str | None) -> Schedule | None:
    """Return the plan's part for the orders to keep, if any of them is split otherwise today."""
    if not (plan := result.best):
        return None
    batches, jobs = list(plan.batches), {job.name for job in reading.problem.jobs}
    if begun_by is not None:
        with suppress(InputError):  # That is said where the freeze is read.
            until = time_of(begun_by, reading.problem)
            begun = lot_counts_in(batch for batch in batches if is_past(batch, until))
            batches = [
                batch.replace(operations=own, labels=())
                for batch in batches
                if (own := [m for m in batch.operations if lot_counts([m[0]]).keys() & begun])
            ]
    planned, today = lot_counts_in(batches), lot_counts(jobs)
    return Schedule(batches) if any(today.get(o, n) != n for o, n in planned.items()) else None
