"""Fills the kernels' tables from a problem, an objective and a grid."""

from typing import Any, TypeVar

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats
from batchshop.core.objectives import Objective
from batchshop.heuristics.runtime.table import Row, Table
from batchshop.hybrid.time_indexed.batch_types import (
    Contents,
    MachineGroup,
    contents_of,
    setups_of,
    states_of,
)
from batchshop.hybrid.time_indexed.grid import FAR, Grid
from batchshop.hybrid.time_indexed.kernels.network import (
    BatchType,
    Choice,
    Group,
    Member,
    Network,
    Setup,
    Slot,
)
from batchshop.hybrid.time_indexed.slots import SlotRow, Slots, prices_of
from batchshop.hybrid.time_indexed.steps import Steps
from batchshop.models.bounds.batching import longest_batches
from batchshop.models.bounds.bound import safe_sum
from batchshop.models.bounds.tariff import least_powers
from batchshop.models.bounds.work import past_ends, past_of

AnyRow = TypeVar("AnyRow", bound=Row)


class NetworkBuilder:
    """A machine that is on draws its least power throughout. Batches pay for what they add."""

    def __init__(self, flat: FlatProblem, objective: Objective, grid: Grid) -> None:
        self._flat, self._objective, self._grid = flat, objective, grid
        self._paying, self._earning = prices_of(flat, objective)
        self._slots = Slots(grid, self._paying, self._earning)
        self.steps = Steps(flat, objective, grid)
        self._longest, self._base = longest_batches(flat), least_powers(flat)
        self._paid_in_the_past = self._paying.integral(past_ends(flat))
        self._groups: list[dict[str, Any]] = []
        self._types: list[dict[str, Any]] = []
        self._members, self._member_count = [np.zeros((2, 0), np.int64)], 0  # step and size
        self._choices = [np.zeros((3, 0), np.int64)]  # option, group and type
        self._setups = [np.zeros((2, 0))]  # cells and cost

    def outside_cost(self, least_span: float) -> float:
        """Return the least of the objective that the network does not see."""
        flat, objective = self._flat, self._objective
        past = [objective.factor(name) * value for name, value in past_of(flat).items()]
        switched_off = least_span * (flat.problem.idle_until == "makespan")
        paid = np.maximum(self._paying.integral(np.array(switched_off)) - self._paid_in_the_past, 0)
        resting = np.maximum(flat.machines.idle_power, flat.machines.stop_power)
        earned = resting * self._earning.integral(self._earning.since[-1:])
        span = objective.factor("makespan") * least_span
        return safe_sum(*past, self.steps.cost_of_finished_jobs, span, self._base * paid, -earned)

    def add_group(self, group: MachineGroup) -> None:
        flat, grid, machine = self._flat, self._grid, group.machines[0]
        cells, costs = setups_of(flat, grid, group.families)
        costs, first_type = costs * self._objective.factor("setup_cost"), len(self._types)
        by_power = bool(self._paying.value.any() or self._earning.value.any())
        for state, family in zip(states_of(flat, group.families), group.families, strict=True):
            for contents in contents_of(flat, grid, family, self._longest, by_power):
                self._add_type(machine, state, costs[state].min(), contents)
        self._groups.append(
            {
                "count": len(group.machines),
                "first_type": first_type,
                "stop_type": len(self._types),
                "states": len(costs),
                "first_setup": sum(block.shape[1] for block in self._setups),
                "free": min(grid.not_before(flat.timetables[machine].past.free), grid.horizon - 1),
                "idle_power": self._base[machine] * (flat.problem.idle_until == "last_batch"),
                "idled_before": self._paid_in_the_past[machine],
            }
        )
        self._setups.append(np.array([cells.ravel(), costs.ravel()]))

    def _add_type(self, machine: int, state: int, setup_cost: float, contents: Contents) -> None:
        flat, (shortest, longest) = self._flat, contents.times
        longest = np.inf if flat.deteriorates else longest
        timing = self._slots.number(flat.timetables[machine], shortest, longest)
        slots, steps = self._slots.rows[timing], self.steps.of_option[contents.options]
        least_power, most_power = np.maximum(np.array(contents.powers) - self._base[machine], 0)
        member_power = flat.machines.power_per_job[machine]
        has_equal_sizes = contents.sizes.max() == contents.sizes.min() > 0
        unit = contents.sizes[0] if has_equal_sizes else 1
        varies = member_power and (np.ptp(slots["paid"]) or slots["earned"].any())
        type_ = {
            "timing": timing * len(slots),
            "cells": self._grid.within(shortest),
            "state": state,
            "first_member": self._member_count,
            "stop_member": self._member_count + len(steps),
            "capacity": contents.capacity // unit,
            "has_equal_sizes": has_equal_sizes,
            "only_fades": self.steps.only_fades[steps].all() and not varies,
            "fixed_cost": self._objective.factor("busy_time") * shortest,
            "least_power": least_power,
            "most_power": most_power,
            "member_power": member_power,
        }
        self._share_out(type_, setup_cost, slots, contents)
        if type_["cells"]:
            where = np.full((2, len(contents.own)), [[len(self._groups)], [len(self._types)]])
            self._choices.append(np.vstack([contents.own, where]))
            self._members.append(np.array([steps, contents.sizes // unit]))
            self._member_count += len(steps)
            self._types.append(type_)

    def _share_out(
        self, type_: dict[str, Any], setup_cost: float, slots: SlotRow, contents: Contents
    ) -> None:
        """Off the grid, a member pays its share of a full batch and gets all of its earnings."""
        steps, share = self.steps.of_option[contents.options], self._flat.share[contents.options]
        paid, earned, own_power = slots["paid"], slots["earned"], type_["member_power"]

        def update(costs: Floats, extreme: np.ufunc, paid: float, earned: float) -> None:
            batch = type_["fixed_cost"] + setup_cost + type_["least_power"] * paid
            cost = share * batch + own_power * paid - (type_["most_power"] + own_power) * earned
            costs[steps] = extreme(costs[steps], cost)

        update(self.steps.dearest_costs, np.maximum, paid.max(), 0)
        if slots["opens"][-1] < FAR:
            update(self.steps.late_costs, np.minimum, paid[-1], earned[-1])
        if not type_["cells"]:
            update(self.steps.instant_costs, np.minimum, paid.min(), earned.max())

    def network(self) -> Network:
        option, group, type_ = np.hstack(self._choices)
        order, steps = np.argsort(option, kind="stable"), self.steps
        choices = Table(Choice, len(order)).fill(
            group=group[order], type=type_[order], share=self._flat.share[option[order]]
        )
        (step, size), (cells, cost) = np.hstack(self._members), np.hstack(self._setups)
        return Network(
            self._grid.horizon,
            steps.table(steps.of_option[option[order]]),
            choices,
            Table(Member, len(step)).fill(step=step, size=size),
            _table(BatchType, self._types),
            Table.of(Slot, np.concatenate(self._slots.rows)),
            Table(Setup, len(cells)).fill(cells=cells, cost=cost),
            _table(Group, self._groups),
            Table.of(float, self._paying.integral(self._grid.first_moments)),
            Table.of(float, np.append(np.zeros(steps.free_prices), steps.end_costs)),
            Table(float, steps.free_prices),
        )


def _table(kind: type[AnyRow], rows: list[dict[str, Any]]) -> Table[AnyRow]:
    columns = {name: [row[name] for row in rows] for name in (rows[0] if rows else ())}
    return Table(kind, len(rows)).fill(**columns)
