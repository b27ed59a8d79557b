"""Bounds on the energy bill from the cheapest hours."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats
from batchshop.core.flat.steps import lowest_value
from batchshop.core.objectives import parse_objective
from batchshop.models.bounds.bound import ROUNDING, Bound, safe_sum
from batchshop.models.bounds.hours import latest_ends, working_hours
from batchshop.models.bounds.layers import layers_of
from batchshop.models.bounds.makespan import thresholds
from batchshop.models.bounds.stages import Stage
from batchshop.models.bounds.work import energy_bounds, past_ends

_PRICE_LEVELS = 32


class Rate(NamedTuple):
    """A step function of time: each value holds from its moment on, and the last for ever."""

    since: Floats
    value: Floats

    @classmethod
    def within(cls, spans: Floats) -> "Rate":
        """Return 1 within the spans, which are sorted and apart, and else 0."""
        since = np.append(0, spans)
        return cls(since[np.isfinite(since)], (np.arange(len(since)) % 2.0)[np.isfinite(since)])

    def at(self, times: Floats) -> Floats:
        return np.asarray(self.value[np.searchsorted(self.since[1:], times, "right")])

    def integral(self, times: Floats) -> Floats:
        """From the first moment until each time, which is finite."""
        totals = np.append(0, np.cumsum(np.diff(self.since) * self.value[:-1]))
        piece = np.searchsorted(self.since[1:], times, "right")
        return np.asarray(totals[piece] + (times - self.since[piece]) * self.value[piece])


def least_powers(flat: FlatProblem) -> Floats:
    """Per machine, what it draws at least while it is on, without its members' own power."""
    power = flat.base_power.copy()
    np.minimum.at(power, flat.options.machine, flat.options.power)
    return power


def bill_bounds(flat: FlatProblem, stages: list[Stage], switched_off: float) -> Iterator[Bound]:
    """Prices below zero count as zero, and then everything earns as if it drew its most."""
    earnings = lowest_value(flat, parse_objective("energy_cost"))
    tariff = Rate(flat.tariff[:, 0], np.maximum(flat.tariff[:, 1], 0))
    energy = max(bound.value for bound in energy_bounds(flat, stages, switched_off))
    cheapest = tariff.value.min() * energy
    yield Bound("energy_cost", safe_sum(cheapest, earnings), "the least energy at the lowest price")
    options, base = flat.options, least_powers(flat) * bool(switched_off)
    pasts = past_ends(flat)
    idling = base * (tariff.integral(np.maximum(switched_off, pasts)) - tariff.integral(pasts))
    above = options.power - base[options.machine]
    shares = flat.share * above + flat.machines.power_per_job[options.machine]
    least = _Work(flat.least(options.time * shares), flat.least(above), latest_ends(flat))
    work = [_in_cheapest_hours(flat, s, tariff, least) for s in stages if s.is_separate]
    yield Bound("energy_cost", safe_sum(idling, *work, earnings), "work in the cheapest hours")


class _Work(NamedTuple):
    """Per operation, above what its machine draws anyway."""

    energy: Floats
    power: Floats
    latest_end: Floats


def _in_cheapest_hours(flat: FlatProblem, stage: Stage, tariff: Rate, least: _Work) -> float:
    """For each price, the work that cannot fit into cheaper hours pays the step up to it."""
    operations = stage.operations
    busy, power = layers_of(flat, operations, pack=True).busy_time, least.power[operations].min()
    first, last = flat.head[operations].min(), least.latest_end[operations].max()
    room = np.zeros(len(tariff.since))  # machine time at each price
    for machine in stage.machines.tolist():
        is_open = Rate.within(np.clip(working_hours(flat, machine), first, max(first, last)))
        # Where the hours never end, so much of them holds all the work.
        far = max(tariff.since[-1], is_open.since[-1]) + 2 * busy
        room += np.diff(is_open.integral(np.append(tariff.since, far)))
    if not room.any():
        return 0.0
    levels = thresholds(tariff.value[room > 0], _PRICE_LEVELS)
    cheaper = np.array([room[tariff.value < level].sum() for level in levels[1:]])
    left_over = np.maximum(busy - cheaper * (1 + ROUNDING), 0)
    energy = max(least.energy[operations].sum(), busy * power)
    return float(levels[0] * energy + power * np.diff(levels) @ left_over)
