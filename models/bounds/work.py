"""Bounds on the busy time and the energy of the work that is open, and what the past has cost."""

from collections.abc import Iterator

import numpy as np

from batchshop.core.checker.values import machine_accounts
from batchshop.core.flat.columns import FlatProblem, Floats
from batchshop.core.numbers import TOLERANCE
from batchshop.core.schedule import Schedule
from batchshop.models.bounds.bound import Bound, safe_sum
from batchshop.models.bounds.layers import layers_of
from batchshop.models.bounds.stages import Stage

_SHARES, _LAYERS = "each operation's share of its batch", "bin packing by time layer"


def past_ends(flat: FlatProblem) -> Floats:
    """Per machine, when its frozen batches have ended."""
    return np.array([timetable.past.last_end for timetable in flat.timetables], float)


def past_of(flat: FlatProblem) -> dict[str, float]:
    """Return the measures that add up over machines, as they stand at `past_ends`."""
    if not (flat.freeze and flat.freeze.kept.batches):
        return {}
    problem, stops, overlaps = flat.problem.replace(idle_until="last_batch"), [], []
    for timetable, end in zip(flat.timetables, past_ends(flat).tolist(), strict=True):
        for position, stop in timetable.kept_stops.items():
            if position < len(timetable.kept):
                stops.append(stop)
            elif stop.start < end:
                overlaps.append(stop.replace(end=min(stop.end, end)))
    # A last stop may be dropped, and only in an irregular past has it begun by then.
    pasts = (Schedule(flat.freeze.kept.batches, own) for own in (stops, stops + overlaps))
    accounts = [
        [
            (
                a.busy_time,
                a.setup_cost,
                a.work_energy + a.stop_energy + a.idle_energy,
                a.energy_cost,
            )
            for a in machine_accounts(problem, past)
        ]
        for past in pasts
    ]
    totals = map(safe_sum, np.min(accounts, axis=0).T)
    return dict(zip(("busy_time", "setup_cost", "energy", "energy_cost"), totals, strict=True))


def least_total(flat: FlatProblem, per_option: Floats) -> float:
    """Add up the least of each open operation's options."""
    return float(flat.least(per_option)[~flat.operations.is_frozen].sum())


def busy_time_bounds(flat: FlatProblem, stages: list[Stage]) -> Iterator[Bound]:
    times = flat.shortest_time * ~flat.operations.is_frozen
    layers = (layers_of(flat, s.operations, pack=True) for s in stages if s.is_separate)
    yield Bound("busy_time", np.bincount(flat.operations.job, times).max(), "longest job")
    yield Bound("busy_time", least_total(flat, flat.options.time * flat.share), _SHARES)
    yield Bound("busy_time", sum(own.busy_time for own in layers), _LAYERS)


def energy_bounds(flat: FlatProblem, stages: list[Stage], switched_off: float) -> Iterator[Bound]:
    machines, options = flat.machines, flat.options
    parts = [stage for stage in stages if stage.is_separate]
    busy = [layers_of(flat, part.operations, pack=True).busy_time for part in parts]
    per_job = machines.power_per_job[options.machine]
    energy = least_total(flat, options.time * (flat.share * options.power + per_job))
    yield Bound("energy", energy, _SHARES)
    least_power, packed = flat.least(options.power), least_total(flat, options.time * per_job)
    packed += sum(t * least_power[p.operations].min() for p, t in zip(parts, busy, strict=True))
    yield Bound("energy", packed, _LAYERS)
    if stops := sum(_stop_energy(flat, part, time) for part, time in zip(parts, busy, strict=True)):
        yield Bound(
            "energy", max(energy, packed) + stops, "work, and maintenance stops in whole numbers"
        )
    if switched_off:
        idling = float(flat.base_power @ np.maximum(switched_off - past_ends(flat), 0))
        above = options.power - flat.base_power[options.machine]
        # A batch's own power may be below the base, if its members' makes up for it.
        work = least_total(flat, options.time * (np.minimum(above, flat.share * above) + per_job))
        yield Bound("energy", idling + work, "work, and idling until the makespan's bound")


def _stop_energy(flat: FlatProblem, stage: Stage, busy: float) -> float:
    machines, group = flat.machines, stage.machines
    excess = busy - machines.after[group].sum()
    if excess <= TOLERANCE:
        return 0.0
    count = np.ceil(excess / machines.after[group].max() - TOLERANCE)
    return float(count * (machines.stop_duration * machines.stop_power)[group].min())
