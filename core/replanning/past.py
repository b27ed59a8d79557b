"""From an earlier plan and the floor's bookings to what has happened, in today's problem."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from batchshop.core.booking import Booking
from batchshop.core.numbers import is_by
from batchshop.core.problem.shop import Problem
from batchshop.core.replanning.begun_lots import begun_lots, by_their_names
from batchshop.core.replanning.bookings.confirming import confirmed
from batchshop.core.replanning.bookings.floor import Floor
from batchshop.core.replanning.facts import Facts
from batchshop.core.replanning.interruptions import Interruptions
from batchshop.core.replanning.leaving import Leavers
from batchshop.core.replanning.loads import (
    Known,
    Load,
    in_order,
    loads_of,
    schedule_of,
    steps_by_label,
)
from batchshop.core.replanning.loose_ends import require_known_links
from batchshop.core.replanning.lot_jobs import Orders
from batchshop.core.replanning.lots import order_named_by
from batchshop.core.replanning.matching import Step
from batchshop.core.replanning.relotting import Relotting
from batchshop.core.replanning.traces import Traces
from batchshop.core.schedule import Done, Schedule


class Earlier(NamedTuple):
    plan: Schedule
    traces: Traces
    settled: float | None = None
    """Until when the plan was frozen itself."""


class Past(NamedTuple):
    problem: Problem
    """In the lots that have begun."""
    plan: Schedule
    """With the true times. It still has the steps that were cancelled."""
    history: Sequence[Done]
    unbegun: frozenset[Step]
    """The plan has them before the freeze, but they are to be planned again."""
    notices: Sequence[str]


def past_of(
    problem: Problem,
    earlier: Earlier,
    until: float,
    bookings: Sequence[Booking] = (),
    trusts_plan: bool = False,
) -> Past:
    """With `trusts_plan`, what the floor has not booked went as planned."""
    plan, orders = earlier.plan, Orders(problem)
    traces = {**earlier.traces, **{(d.step.job, d.step.label): d.step for d in plan.history}}
    loads = loads_of(problem, plan, earlier.settled)
    planned = {job for load in loads for job, _ in load.members}
    left = planned.difference(job for batch in plan.batches for job, _ in batch.operations)
    require_known_links(problem, planned)
    lots = begun_lots(orders, loads, traces, until, bookings)
    loads, notices = by_their_names(orders, plan, earlier.traces, loads, lots, until)
    relotting = Relotting(orders, lots, until)
    if bookings:
        # Bookings may be for pieces that were added. Those deducted are finished only by them.
        loads = relotting.fitted(loads, [o for o in lots if sum(lots[o].values()) < 1], left)
        loads = confirmed(floor := Floor(orders, lots, loads, until), bookings, trusts_plan)
        notices += floor.notices()
    loads = relotting.fitted(loads, lots, left)
    problem = orders.split(lots)
    facts, interruptions = Facts(problem, until), Interruptions(problem, until)
    loads = facts.once_each(facts.joined(in_order(_as_exported(problem, loads, until))))
    loads = facts.possible(interruptions.applied(loads))
    leavers = Leavers(problem, loads, _with_new_lots(traces, loads, planned), until)
    history, steps = leavers.history(plan.maintenance, relotting.amounts), steps_by_label(problem)
    unbegun = (own for load in loads if load.known == Known.NOT_BEGUN for own in load.members)
    return Past(
        problem,
        schedule_of(problem, in_order(_without(history, loads)), plan.maintenance),
        history,
        frozenset(steps[member] for member in unbegun if member in steps),
        [*notices, *relotting.notices, *interruptions.notices, *facts.notices, *leavers.notices],
    )


def _with_new_lots(traces: Traces, loads: Sequence[Load], planned: Collection[str]) -> Traces:
    """A lot that has just got its name is like its order's others."""
    usual = {(order_named_by(job), label): trace for (job, label), trace in traces.items()}
    new = {
        (job, label): trace.replace(job=job, size=None, quantity=None)
        for load in loads
        for job, label in load.members
        if job not in planned and (trace := usual.get((order_named_by(job), label)))
    }
    return {**traces, **new}


def _without(history: Sequence[Done], loads: Iterable[Load]) -> Iterable[Load]:
    """What is left over has been cancelled, unless it had ended."""
    kept = {(done.step.job, done.step.label) for done in history}
    return (own._replace(members=tuple(m for m in own.members if m not in kept)) for own in loads)


def _as_exported(problem: Problem, loads: Iterable[Load], until: float) -> Iterable[Load]:
    """A step that the export calls finished is not running, whatever the plan says."""
    done = {
        (job.name, own) for job in problem.jobs for own in problem.paperwork.loose_ends_of(job).done
    }
    for load in loads:
        over = tuple(own for own in load.members if own in done) if done else ()
        if over and load.has_begun(until) and not is_by(load.end, until):
            yield load._replace(members=tuple(own for own in load.members if own not in over))
            yield load._replace(members=over, end=until, known=Known.END, pinned=False)
        else:
            yield load
