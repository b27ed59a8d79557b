"""Each measure as terms that are never negative, so that rounding a price down is safe."""

import math
from collections.abc import Callable, Iterator
from typing import Any

from batchshop.core.objectives import Objective
from batchshop.models.cpsat.backend import ScaledSum, Term, scaled_sum
from batchshop.models.cpsat.variables import Variables

_TIMELESS = ("tardy_jobs", "setup_cost")


def scaled_objectives(v: Variables) -> list[ScaledSum]:
    terms = {measure: list(_MEASURES[measure](v)) for measure in sorted(v.data.measures)}

    def scaled(objective: Objective) -> ScaledSum:
        priced = [
            term._replace(
                price=factor * term.price / (1 if measure in _TIMELESS else v.clock.ticks)
            )
            for measure, factor in objective.terms
            for term in terms[measure]
        ]
        return scaled_sum(priced, _rounding_slack(v, objective), v.clock)

    return [scaled(objective) for objective in v.data.objectives]


def _rounding_slack(v: Variables, objective: Objective) -> float:
    """Return by how much rounding a schedule's times down can raise its value."""
    if v.clock.is_exact:
        return 0.0
    flat = v.flat
    by_jobs = objective.factor("earliness_tardiness") * 2 * flat.jobs.weight.sum()
    by_idling = (
        objective.factor("energy") * 2 * flat.operation_count * flat.machines.idle_power.max()
    )
    return float(by_jobs + by_idling) / v.clock.ticks


def _energy(v: Variables) -> Iterator[Term]:
    for machine, power in enumerate(v.flat.machines.idle_power.tolist()):
        unit = v.machines.get(machine)
        yield from unit.energy if unit else ()
        if power:
            idle = v.model.new_int_var(0, v.horizon, "")
            working = unit.busy + unit.stopped if unit else 0
            v.model.add(idle + working == _switched_off(v, machine))
            yield Term(power, idle, v.horizon)


def _switched_off(v: Variables, machine: int) -> Any:
    if v.flat.problem.idle_until == "makespan":
        return v.makespan
    unit = v.machines.get(machine)
    if not unit or not unit.slots:
        return 0
    if v.data.only_packs:
        return unit.busy + unit.stopped
    if unit.has_positions:
        return unit.slots[-1].start + unit.slots[-1].length
    end = v.model.new_int_var(0, v.horizon, "")
    for slot in unit.slots:
        v.model.add(end >= slot.start + slot.length).only_enforce_if(slot.used)
    return end


def _dated_jobs(v: Variables) -> Iterator[tuple[Any, int, float]]:
    jobs = v.flat.jobs
    for last, due, weight in zip(
        jobs.last.tolist(), jobs.due.tolist(), jobs.weight.tolist(), strict=True
    ):
        if due < math.inf:
            yield v.end[last], v.clock.up(due), weight


def _tardiness(v: Variables) -> Iterator[Term]:
    for end, due, weight in _dated_jobs(v):
        if due < v.horizon:
            late_by = v.model.new_int_var(0, v.horizon, "")
            v.model.add_max_equality(late_by, [end - due, 0])
            yield Term(weight, late_by, v.horizon)


def _earliness_tardiness(v: Variables) -> Iterator[Term]:
    for end, due, weight in _dated_jobs(v):
        most = max(due, v.horizon)
        off_by = v.model.new_int_var(0, most, "")
        v.model.add_abs_equality(off_by, end - due)
        yield Term(weight, off_by, most)


def _tardy_jobs(v: Variables) -> Iterator[Term]:
    for end, due, weight in _dated_jobs(v):
        if due < v.horizon:
            is_late = v.model.new_bool_var("")
            v.model.add(end <= due).only_enforce_if(~is_late)
            yield Term(weight, is_late, 1)


def _flow_time(v: Variables) -> Iterator[Term]:
    jobs = v.flat.jobs
    for last, release, weight in zip(
        jobs.last.tolist(), jobs.release.tolist(), jobs.weight.tolist(), strict=True
    ):
        yield Term(weight, v.end[last] - v.clock.up(release), v.horizon)


_MEASURES: dict[str, Callable[[Variables], Iterator[Term] | list[Term]]] = {
    "makespan": lambda v: [Term(1, v.makespan, v.horizon)],
    "energy": _energy,
    "earliness_tardiness": _earliness_tardiness,
    "tardiness": _tardiness,
    "tardy_jobs": _tardy_jobs,
    "flow_time": _flow_time,
    "busy_time": lambda v: [Term(1, unit.busy, v.horizon) for unit in v.machines.values()],
    "setup_cost": lambda v: [term for unit in v.machines.values() for term in unit.setup_costs],
}
