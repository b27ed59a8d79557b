"""The board's solves: a plan from the export, as `batchshop solve` makes it, and a mending."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from batchshop.board.sources import Origin, without_bookings
from batchshop.board.work.calls import Progress
from batchshop.board.work.watching import run_watched
from batchshop.commands.reading import Source
from batchshop.core.budget import Budget
from batchshop.core.errors import InputError
from batchshop.core.numbers import Number
from batchshop.core.processes.child import Post
from batchshop.core.replanning.matching import Step
from batchshop.core.replanning.relotting import in_lots_of
from batchshop.core.schedule import Pin, Schedule
from batchshop.editing.desk import Desk
from batchshop.editing.mending import mended
from batchshop.files.outputs import Result
from batchshop.instances.notices import holding_notices, notify
from batchshop.instances.tables.reading import Reading
from batchshop.methods import choose
from batchshop.questions.moments import moment_in, typed
from batchshop.questions.present import Amendment
from batchshop.questions.scenarios import amended, amendments_in
from batchshop.running.salvage import best_in
from batchshop.running.starts import with_start
from batchshop.solving import new_task, with_tie_breaks


class Replan(NamedTuple):
    origin: Origin
    is_new_export: bool
    start: Path | None
    frozen_until: str | None
    """The start's freeze. `now` may only bring a later one."""
    now: str | None
    seconds: float
    objective: str | None
    added: str = ""
    confirmations: Path | None = None
    unbooked: str = "open"


class Planned(NamedTuple):
    result: Result
    amendments: Sequence[Amendment]


def plan(post: Post, order: Replan) -> Planned:
    post(Progress("Reading the export."))
    reading, start = _read(order)
    until = _freeze(order, reading, start)
    reading, amendments = _amended(reading, order, until or 0)
    problem = reading.problem
    if start:
        problem = in_lots_of(start, problem) if amendments else problem
        start = start.replace(problem=problem)
    first, *others = [order.objective] if order.objective else problem.objectives
    budget, choice = Budget.from_settings(order.seconds, None, 0, None), choose("auto")
    task = new_task(problem, first, budget, None, choice.parameters)
    bookings = task.problem.paperwork.bookings
    # Without a date, new bookings bring their own freeze.
    until = None if (bookings and not order.now) or not (start or bookings) else until
    task = with_start(task, start, until, (), bookings, order.unbooked)
    try:
        result = run_watched(with_tie_breaks(task, others or None, choice), choice, post)
    except Exception as error:
        if best := best_in(error):
            vars(error)["salvaged"] = Planned(best, amendments)
        raise
    if not result.best:
        said = "no plan exists: that is proven." if result.status == "infeasible" else ""
        raise InputError("\n".join([said or "no plan was found in that time.", *result.notes]))
    return Planned(result, amendments)


def _read(order: Replan) -> tuple[Reading, Result | None]:
    export, profile, _ = order.origin
    source = Source(str(export), None, None, profile, order.confirmations)
    with holding_notices() as notices:
        reading, start = source.read_for_replan(order.start, order.now or order.frozen_until)
    own = str(order.confirmations)
    for notice in (text for text in notices if order.is_new_export or text.startswith(own)):
        notify(notice)
    # The start has the export's own bookings already, and may have gone on since.
    is_news = order.is_new_export or order.confirmations
    return reading if is_news else without_bookings(reading), start


def _freeze(order: Replan, reading: Reading, start: Result | None) -> Number | None:
    settled = start.frozen_until if start else None
    if not order.now:
        return settled
    until = moment_in(order.now, reading.problem, settled or 0, "the present")
    if until < (settled or 0):
        raise InputError(
            f"the plan is frozen until {typed(settled or 0, reading.problem)} already. Give that "
            "or a later time, or go back to an earlier version."
        )
    return until


def _amended(reading: Reading, order: Replan, now: Number) -> tuple[Reading, list[Amendment]]:
    """One that the export no longer allows is left out, as when it has the rush order by now."""
    kept = list(order.origin.amendments)
    for own in order.origin.amendments if order.is_new_export else ():
        try:
            with holding_notices():
                amended(reading, kept[: kept.index(own) + 1])
        except InputError as error:
            kept.remove(own)
            notify(f"an earlier change is left out: {error}")
    kept += amendments_in(order.added, typed(now, reading.problem)) if order.added else ()
    return amended(reading, kept), kept


def mend(
    post: Post, base: Result, bounds: Mapping[str, Number], plan: Schedule, held: Mapping[Step, Pin]
) -> Result:
    return mended(Desk(base, bounds), plan, held)
