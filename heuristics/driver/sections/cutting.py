"""Where to cut a plan: between parts of the shop that never meet, and then at quiet moments."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats, Ints
from batchshop.heuristics.driver.placement import Placement

_SHORTEST, _LONGEST = 0.6, 1.5  # of the wanted size


class Cut(NamedTuple):
    """The steps of some jobs that start from `since` on, and before `until`."""

    jobs: Ints
    since: float
    until: float
    machines: frozenset[str] | None = None  # the only ones that they may use

    def operations(self, flat: FlatProblem, plan: Placement) -> Ints:
        counts = (flat.jobs.last - flat.jobs.first + 1)[self.jobs]
        own: Ints = (flat.jobs.first[self.jobs] - counts.cumsum() + counts).repeat(counts)
        own += np.arange(len(own))
        return own[(self.since <= plan.start[own]) & (plan.start[own] < self.until)]


def separate_parts(flat: FlatProblem) -> Ints:
    """Number the jobs, alike where machines, resources or links tie them together."""
    job, options, count = flat.operations.job, flat.options, flat.machine_count
    home = options.machine[flat.operations.first_option[flat.jobs.first]]
    by_step, by_machine = np.nonzero(flat.operations.uses), np.nonzero(flat.machines.uses)
    ties = [
        (home[job[options.operation]], options.machine),
        (home[job[flat.arcs.earlier]], home[job[flat.arcs.later]]),
        (home[job[by_step[0]]], count + by_step[1]),
        (by_machine[0], count + by_machine[1]),
        (home[job[flat.holds.first]], count + flat.holds.resource),
    ]
    one, other = np.hstack(ties)
    label = np.arange(count + len(flat.resources))
    while (is_apart := label[one] != label[other]).any():
        one, other = one[is_apart], other[is_apart]
        label[np.maximum(label[one], label[other])] = np.minimum(label[one], label[other])
        while (label != label[label]).any():
            label = label[label]
    return np.unique(label[home], return_inverse=True)[1]


def gathered(flat: FlatProblem, parts: Ints, size: int) -> list[Ints]:
    """Return the jobs of each part. Small ones are put together, up to about so many steps."""
    sizes, total = np.bincount(parts[flat.operations.job]), 0
    group, number = np.zeros(len(sizes), np.int64), 0
    for part in np.argsort(sizes, kind="stable").tolist():
        if total and total + sizes[part] > size:
            total, number = 0, number + 1
        group[part], total = number, total + sizes[part]
    order = np.argsort(group[parts], kind="stable")
    return np.split(order, np.flatnonzero(np.diff(group[parts][order])) + 1)


def spans_of(
    flat: FlatProblem, plan: Placement, jobs: Ints, size: int, avoided: Floats
) -> Iterator[Cut]:
    """Cut where the fewest jobs are under way. Those across an `avoided` moment get a turn."""
    own = Cut(jobs, -math.inf, math.inf).operations(flat, plan)
    past = plan.start[own[flat.operations.is_frozen[own]]].max(initial=-math.inf)
    starts = np.sort(plan.start[own][plan.start[own] > past])
    opens = np.maximum(flat.jobs.release[jobs], _less_a_lead(flat, plan, jobs))
    ends = plan.start[flat.jobs.last[jobs]]
    begun, done = (
        np.searchsorted(np.sort(own), np.roll(starts, 1), "right") for own in (opens, ends)
    )
    crossing = begun - done
    for place in np.searchsorted(starts, avoided).clip(0, len(starts) - 1) if len(starts) else ():
        crossing[max(place - size // 4, 0) : place + size // 4] += len(jobs) * (crossing[place] > 0)
    crossing[np.append(False, np.diff(starts) == 0)] = len(own) * (2 + len(avoided))
    first, since = 0, float(np.nextafter(past, math.inf)) if past > -math.inf else past
    while len(starts) - first > _LONGEST * size:
        least = _SHORTEST * size * (1 if first or not len(avoided) else 0.5)
        last = min(first + _LONGEST * size, len(starts) - _SHORTEST * size / 2)
        places = np.arange(first + int(least), int(last))
        place = places[np.argmin(crossing[places] + np.abs(places - first - size) / size)]
        yield Cut(jobs, since, starts[place])
        first, since = place, starts[place]
    if len(starts):
        yield Cut(jobs, since, math.inf)


def _less_a_lead(flat: FlatProblem, plan: Placement, jobs: Ints) -> Floats:
    """A job that starts soon after a cut might rather have started before it."""
    first, last = flat.jobs.first[jobs], flat.jobs.last[jobs]
    return np.asarray(plan.start[first] - np.median(plan.end[last] - plan.start[first]))
