"""The values of a valid schedule, computed from its times alone."""

from collections.abc import Iterable, Iterator
from itertools import chain
from math import fsum
from operator import mul
from typing import NamedTuple

from batchshop.core.checker.contents import Member
from batchshop.core.checker.hours import Hours, Span, priced_parts
from batchshop.core.checker.schedules import members_of, setups_before
from batchshop.core.numbers import TOLERANCE, coincide, fuzz, is_by
from batchshop.core.problem.census import time_denominator
from batchshop.core.problem.shop import Job, Machine, Problem
from batchshop.core.replanning.history import Restored
from batchshop.core.schedule import Schedule, batches_by_machine, stops_by_machine


class Account(NamedTuple):
    """What one machine has done."""

    busy_time: float
    stop_time: float
    setup_time: float
    setup_cost: float
    work_energy: float
    stop_energy: float
    idle_energy: float
    energy_cost: float


def measure_schedule(
    problem: Problem, schedule: Schedule, start: Schedule | None = None
) -> dict[str, float]:
    """Return every measure of a schedule that the checker has passed. `changes` needs a start."""
    changes = {} if start is None else {"changes": _changes(start, schedule)}
    if schedule.history:
        restored = Restored(problem, schedule)
        problem, schedule = restored.problem, restored.whole(schedule)
    ends = {member: batch.end for batch in schedule.batches for member in batch.operations}
    done = [(job, ends[job.name, len(job.operations)]) for job in problem.jobs]
    late = [(j.weight, _between(problem, j.due, end)) for j, end in done if j.due is not None]
    accounts = list(machine_accounts(problem, schedule))
    return {
        "makespan": max(end for _, end in done),
        "energy": fsum(a.work_energy + a.stop_energy + a.idle_energy for a in accounts),
        "earliness_tardiness": fsum(weight * abs(by) for weight, by in late),
        "tardiness": fsum(weight * by for weight, by in late if by > 0),
        "order_tardiness": _order_tardiness(problem, done),
        "tardy_jobs": fsum(weight for weight, by in late if by > TOLERANCE),
        "flow_time": fsum(job.weight * _between(problem, job.release, end) for job, end in done),
        "busy_time": fsum(account.busy_time for account in accounts),
        "setup_cost": fsum(account.setup_cost for account in accounts),
        "energy_cost": fsum(account.energy_cost for account in accounts),
        **changes,
    }


def _order_tardiness(problem: Problem, done: list[tuple[Job, float]]) -> float:
    worst: dict[tuple[str, bool], float] = {}
    for job, end in done:
        if job.due is not None and end > job.due:
            order = (job.name, False) if job.order is None else (job.order, True)
            worst[order] = max(worst.get(order, 0), job.weight * _between(problem, job.due, end))
    return fsum(worst.values())


def _between(problem: Problem, earlier: float, later: float) -> float:
    """Subtract without the noise that two large times would leave in a small difference."""
    length = later - earlier
    if length % 1 and (ticks := time_denominator(problem)):
        exact = round(length * ticks) / ticks
        return exact if abs(exact - length) <= fuzz(earlier) + fuzz(later) else length
    return length


def _changes(start: Schedule, schedule: Schedule) -> int:
    planned = {member: batch for batch in start.batches for member in batch.operations}
    return sum(
        old.machine != batch.machine or not coincide(old.start, batch.start)
        for batch in schedule.batches
        for member in batch.operations
        if (old := planned.get(member))
    )


def _power(machine: Machine, members: list[Member]) -> float:
    most = 0.0
    for _, step in members:
        if (power := step.power_on(machine)) > most:
            most = power
    return most + machine.power_per_job * len(members)


def _doubled(spans: list[Span]) -> Iterator[Span]:
    """Yield the time that facts claim more than once. It ends the machine's idling only once."""
    reach = 0.0
    for start, end in sorted(spans):
        if not is_by(min(reach, end), start):
            yield start, min(reach, end)
        reach = max(reach, end)


def machine_accounts(problem: Problem, schedule: Schedule) -> Iterator[Account]:
    jobs = {job.name: job for job in problem.jobs}
    sequences, stops = batches_by_machine(schedule), stops_by_machine(schedule)
    makespan = max(batch.end for batch in schedule.batches)

    def length(spans: list[Span]) -> float:
        if len(spans) == 1:
            return _between(problem, *spans[0])
        return fsum([_between(problem, *span) for span in spans])

    def priced(spans: Iterable[Span]) -> float:
        parts = priced_parts(problem.tariff or (), spans)
        return fsum(price * _between(problem, *part) for price, part in parts)

    for machine in problem.machines:
        batches, hours, idle = sequences.get(machine.name, []), Hours(machine), machine.idle_power
        contents = [members_of(batch, jobs) for batch in batches]
        work = [hours.working(batch.start, batch.end) for batch in batches]
        lengths = list(map(length, work))
        powers = [_power(machine, members) for members in contents]
        stopped = [(stop.start, stop.end) for stop in stops.get(machine.name, [])]
        stop_power = machine.maintenance.power if machine.maintenance else 0
        last_end = max((batch.end for batch in batches), default=0)
        switched_off = makespan if problem.idle_until == "makespan" else last_end
        doubled = list(_doubled([*chain.from_iterable(work), *stopped])) if idle else []
        energies = (
            fsum(map(mul, powers, lengths)),
            stop_power * length(stopped),
            idle
            * _between(problem, fsum(lengths) + length(stopped) - length(doubled), switched_off),
        )
        cost = sum(energies)
        if problem.tariff:
            draws = [*zip(powers, work, strict=True), (stop_power, stopped)]
            cost = fsum((power - idle) * priced(spans) for power, spans in draws)
            cost += idle * priced([(0, switched_off), *doubled])
        setups = [setup for setup in setups_before(machine, contents) if setup]
        yield Account(
            fsum(lengths),
            length(stopped),
            fsum(setup.time for setup in setups),
            fsum(setup.cost for setup in setups),
            *energies,
            cost,
        )
