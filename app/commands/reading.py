"""Reads a command's problem, and a plan of it."""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from batchshop.commands.options import column_meanings
from batchshop.core.checker.schedules import is_past
from batchshop.core.errors import InputError
from batchshop.core.replanning.lots import lot_counts, lot_counts_in
from batchshop.core.schedule import Schedule
from batchshop.files.outputs import Result
from batchshop.files.saved_plans import read_result
from batchshop.instances.formats import read_with_sheets
from batchshop.instances.notices import holding_notices, notify
from batchshop.instances.tables.plans.reading import time_of
from batchshop.instances.tables.reading import Reading


class Source(NamedTuple):
    problem: str
    columns: list[str] | None
    starts_at: str | None
    profile: Path | None

    def read(self, lots_of: Schedule | None = None) -> Reading:
        columns = column_meanings(self.columns)
        return read_with_sheets(self.problem, columns, self.starts_at, self.profile, lots_of)

    def read_with_plan(self, path: Path, begun_by: str | None = None) -> tuple[Reading, Result]:
        """The plan's orders keep its lots: all, or else those that it had begun by then."""
        notices: list[str] = []
        try:
            with holding_notices() as notices:
                reading = self.read()
                result = read_result(path, reading.problem)
            if reading.export and (plan := _with_other_lots(reading, result, begun_by)):
                with holding_notices() as notices:
                    reading = self.read(plan)
                    result = read_result(path, reading.problem)
        finally:
            for notice in notices:
                notify(notice)
        return reading, result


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
