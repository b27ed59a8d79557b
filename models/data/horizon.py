"""How late each operation need ever end. Both models search no further, so this is a proof."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats
from batchshop.core.flat.steps import lowest_value
from batchshop.core.numbers import NOISE, TOLERANCE
from batchshop.core.objectives import CLASSIC_MEASURES, Objective, measures_used
from batchshop.core.problem.rules import FORWARD, ORDER_PINS, PLANT, TRADES, Support

SUPPORT = Support.of(
    FORWARD | PLANT | TRADES | ORDER_PINS,
    CLASSIC_MEASURES | {"energy_cost", "changes", "order_tardiness"},
)
"""After the last date in the data, closing a gap in all work breaks and raises none of these."""
# Of the span. A known value often leaves a step no room but its tolerance, and HiGHS's presolve
# loses optima in such slivers. No multiple of this share is a round time.
_ROOM = math.pi / 3000


def latest_ends(
    flat: FlatProblem, objectives: Sequence[Objective], cutoff: float, least_horizon: float
) -> Floats:
    """Every point of the front whose first value is within the cutoff can keep to these."""
    horizon = max(gapless_end(flat, measures_used(objectives)), least_horizon)
    deadline = np.minimum(flat.operations.end_by[flat.jobs.last], horizon)
    if cutoff < math.inf:
        affordable = np.minimum(deadline, _affordable_ends(flat, objectives[0], cutoff))
        last = affordable.max()
        span = last - flat.head[~flat.operations.is_frozen].min(initial=last)
        deadline = np.minimum(deadline, affordable + _ROOM * span)
    latest = np.minimum(deadline[flat.operations.job] - flat.tail, _last_hours(flat))
    # Where these leave no room there is no schedule, and the rules' own constraints will say so.
    return np.asarray(np.maximum(latest, flat.head + flat.shortest_time))


def gapless_end(flat: FlatProblem, measures: Collection[str], date: float = 0.0) -> float:
    """Return when all is done, if work never rests after the data's last date and the one given."""
    return max(_last_date(flat, measures), date) + _serial_work(flat)


def _last_date(flat: FlatProblem, measures: Collection[str]) -> float:
    """Return the last time that may be worth waiting for."""
    dates = [flat.operations.release.max()]
    dates += [timetable.past.free for timetable in flat.timetables]
    for machine in np.unique(flat.options.machine).tolist():
        dates += [opens for opens, _ in (flat.timetables[machine].windows or ())[-1:]]
        dates += [up for _, up in flat.timetables[machine].walls]
    dates += [since for resource in flat.resources for since, _ in resource.levels[-1:]]
    if "earliness_tardiness" in measures:
        dates += flat.jobs.due.tolist()
    if "energy_cost" in measures:
        dates.append(flat.tariff[-1, 0])
    if "changes" in measures:
        dates += flat.operations.planned_start.tolist()
    return float(max(filter(math.isfinite, dates)))


def _serial_work(flat: FlatProblem) -> float:
    """Return the time of all batches, setups, stops, waits and turnarounds, one after another."""
    machine, machines = flat.options.machine, flat.machines
    rates = np.zeros(flat.machine_count)
    np.maximum.at(
        rates, machine, flat.jobs.deterioration[flat.operations.job[flat.options.operation]]
    )
    stretch = np.bincount(machine, minlength=flat.machine_count) ** rates
    length = np.minimum(flat.options.time * stretch[machine], machines.after[machine])
    setups = [max((c.time for c in t.changeovers.values()), default=0) for t in flat.timetables]
    longest = -flat.least(-length - (machines.stop_duration + setups)[machine])
    lags = flat.arcs.least.sum() + flat.holds.turnaround.sum()
    return float(longest[~flat.operations.is_frozen].sum() + lags)


def _last_hours(flat: FlatProblem) -> Floats:
    """Per operation, when the last of its machines closes for good."""
    closes = [
        t.windows[-1][1] if t.windows and t.machine.breaks != "run" else math.inf
        for t in flat.timetables
    ]
    last = -flat.least(-np.array(closes)[flat.options.machine])
    return np.where(flat.operations.is_frozen, math.inf, last)


def _affordable_ends(flat: FlatProblem, objective: Objective, cutoff: float) -> Floats:
    """Per job, the end at which the objective passes the cutoff if all else goes perfectly."""
    jobs = flat.jobs
    alone = (flat.head + flat.shortest_time)[jobs.last]
    flow, span = objective.factor("flow_time"), objective.factor("makespan")
    late = objective.factor("tardiness") + objective.factor("earliness_tardiness")
    least = flow * (alone - jobs.release) + late * np.maximum(alone - jobs.due, 0)
    slack = cutoff - jobs.weight @ least - span * alone.max() - lowest_value(flat, objective)
    slack = max(slack, 0) + abs(cutoff) * NOISE + TOLERANCE
    with np.errstate(divide="ignore"):
        ends = (
            alone.max() + slack / np.full(len(alone), span) - flat.tail_to_end[jobs.last],
            jobs.due + slack / (objective.factor("order_tardiness") * jobs.weight),
            alone + slack / (flow * jobs.weight),
            np.maximum(alone, jobs.due) + slack / (late * jobs.weight),
        )
    return np.asarray(np.min(ends, axis=0))
