"""How far the grid reaches, and how fine it can be in the time that there is."""

from collections.abc import Callable

import numpy as np

from batchshop.core.flat.columns import FlatProblem
from batchshop.core.objectives import Objective
from batchshop.hybrid.time_indexed.batch_types import MachineGroup, states_of
from batchshop.hybrid.time_indexed.grid import Grid, grain_of, step_near
from batchshop.hybrid.time_indexed.slots import prices_of
from batchshop.models.bounds.job_costs import Ending, least_job_costs, lot_shares

_WORK_PER_SECOND = 1.5e6  # cells × members of one evaluation; leaves time for a few hundred
_MOST_WORK = 2e7
_TYPES_PER_SECOND, _SETUPS_PER_TYPE = 1000, 200  # that can be built in a small part of the time
_MOST_CELLS, _MOST_PRICES = 5000, 4_000_000
_CELLS_PER_BATCH = 100  # more make the bound no better
_WORK_PER_TYPE, _WORK_PER_LATER_STEP = 2, 3  # in members
_COARSENING = 1.15
_MARGIN = 1.05
_MOST_SPANS = 4  # for which jobs may be worth keeping back for a better price


def grid_for(
    flat: FlatProblem, objective: Objective, groups: list[MachineGroup], span: float, seconds: float
) -> Grid | None:
    """`span` is a likely makespan. None if most of the work would be shorter than a cell."""
    is_open, begin = ~flat.operations.is_frozen, first_moment(flat)
    length = _MARGIN * max(_last_moment_of_note(flat, objective, span) - begin, 0)
    times, grain = flat.shortest_time[is_open], grain_of(flat)
    most_cells = min(_MOST_CELLS, _MOST_PRICES / len(times))
    step = max(length / most_cells, grain, times.mean() / _CELLS_PER_BATCH) or 1.0
    most_work, most_types = (
        min(_WORK_PER_SECOND * seconds, _MOST_WORK),
        _TYPES_PER_SECOND * max(seconds, 1),
    )
    squares = sum(states_of(flat, group.families).max() ** 2 for group in groups)
    if sum(len(group.families) for group in groups) + squares / _SETUPS_PER_TYPE > most_types:
        return None
    size_at = _sizes(flat, groups)
    while 2 * times[times >= step].sum() >= times.sum() > 0:
        types, work_per_cell = size_at(step)
        if types <= most_types and length / step * work_per_cell <= most_work:
            return Grid.over(begin, begin + length, step_near(step, times, grain), grain)
        step = max(step * _COARSENING, step + grain)
    return None


def first_moment(flat: FlatProblem) -> float:
    """Return a time before which no open batch or its setup can begin."""
    setups = [setup.time for t in flat.timetables for setup in t.changeovers.values()]
    # A setup that pauses may reach back any length.
    lead = np.inf if any(t.pauses and t.changeovers for t in flat.timetables) else max([0, *setups])
    return float(
        max(flat.head[~flat.operations.is_frozen].min() - lead, flat.timetables[0].resumes)
    )


def _last_moment_of_note(flat: FlatProblem, objective: Objective, span: float) -> float:
    """Jobs may wait for due dates and for prices. Or else their costs may stop rising early."""
    jobs, (paying, _) = flat.jobs, prices_of(flat, objective)
    last_due = jobs.due[np.isfinite(jobs.due)].max(initial=0)
    ends = np.outer(range(3), np.full(len(jobs.due), 1 + span + last_due))
    ending = Ending(ends, ends, jobs.release, jobs.due, lot_shares(flat))
    at_once, late, later = least_job_costs(objective, ending)
    whenever = least_job_costs(objective, ending._replace(latest=ends + np.inf))[0]
    waits_until = last_due if (whenever < at_once).any() else 0
    if len(paying.since) > 1:
        return max(span, waits_until, min(paying.since[-1], _MOST_SPANS * span))
    is_level = late.any() and (late == later).all() and not paying.value.any()
    return min(span, last_due) if is_level else max(span, waits_until)


def _sizes(flat: FlatProblem, groups: list[MachineGroup]) -> Callable[[float], tuple[float, float]]:
    """Return, for a step, roughly how many types of batch there are, and the work per cell."""
    times = [flat.options.time[family] for group in groups for family in group.families]
    is_shared = [flat.machines.batching[g.machines[0]] for g in groups for _ in g.families]
    counts, lengths, spreads = np.array([(len(t), len(np.unique(t)), np.ptp(t)) for t in times]).T
    later_steps = flat.operation_count - len(flat.jobs.first)

    def size_at(step: float) -> tuple[float, float]:
        types = np.minimum(lengths, spreads / step + 1)
        members = counts * np.where(is_shared, (types + 1) / 2, 1)
        work = (members + _WORK_PER_TYPE * types).sum() + _WORK_PER_LATER_STEP * later_steps
        return types.sum(), work

    return size_at
