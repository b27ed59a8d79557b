"""The values of a valid schedule, computed from its times alone."""

from collections.abc import Iterator
from typing import NamedTuple

from batchshop.core.checker.schedules import members_of, setups_before
from batchshop.core.numbers import TOLERANCE
from batchshop.core.objectives import MEASURES
from batchshop.core.problem.shop import Problem
from batchshop.core.schedule import Schedule, batches_by_machine, stops_by_machine


def measure_schedule(problem: Problem, schedule: Schedule) -> dict[str, float]:
    """Return every measure of a schedule that the checker has passed."""
    totals = dict.fromkeys(MEASURES, 0.0)
    _add_job_measures(problem, schedule, totals)
    for account in machine_accounts(problem, schedule):
        totals["energy"] += account.work_energy + account.stop_energy + account.idle_energy
        totals["busy_time"] += account.busy_time
        totals["setup_cost"] += account.setup_cost
    return totals


def _add_job_measures(problem: Problem, schedule: Schedule, totals: dict[str, float]) -> None:
    ends = {member: batch.end for batch in schedule.batches for member in batch.operations}
    for job in problem.jobs:
        end = ends[job.name, len(job.operations)]
        totals["makespan"] = max(totals["makespan"], end)
        totals["flow_time"] += job.weight * (end - job.release)
        if job.due is not None:
            lateness = end - job.due
            totals["earliness_tardiness"] += job.weight * abs(lateness)
            totals["tardiness"] += job.weight * max(lateness, 0)
            totals["tardy_jobs"] += job.weight * (lateness > TOLERANCE)


class Account(NamedTuple):
    """What one machine has done."""

    busy_time: float
    stop_time: float
    setup_time: float
    setup_cost: float
    work_energy: float
    stop_energy: float
    idle_energy: float


def machine_accounts(problem: Problem, schedule: Schedule) -> Iterator[Account]:
    jobs = {job.name: job for job in problem.jobs}
    sequences, stops = batches_by_machine(schedule), stops_by_machine(schedule)
    makespan = max(batch.end for batch in schedule.batches)
    for machine in problem.machines:
        batches = sequences.get(machine.name, [])
        contents = [members_of(batch, jobs) for batch in batches]
        busy = energy = 0.0
        for batch, members in zip(batches, contents, strict=True):
            power = max(operation.power_on(machine) for _, operation in members)
            busy += batch.end - batch.start
            energy += (batch.end - batch.start) * (power + machine.power_per_job * len(members))
        stopped = sum(stop.end - stop.start for stop in stops.get(machine.name, []))
        if problem.idle_until == "makespan":
            switched_off = makespan
        else:
            switched_off = max((batch.end for batch in batches), default=0)
        setups = [setup for setup in setups_before(machine, contents) if setup]
        yield Account(
            busy,
            stopped,
            sum(setup.time for setup in setups),
            sum(setup.cost for setup in setups),
            energy,
            stopped * machine.maintenance.power if machine.maintenance else 0.0,
            (switched_off - busy - stopped) * machine.idle_power,
        )
