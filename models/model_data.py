"""What both exact models know before they start: time windows, positions and kinds of machine."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats
from batchshop.core.numbers import NOISE, TOLERANCE
from batchshop.core.objectives import JOB_MEASURES, Objective, measures_used


class Choice(NamedTuple):
    """An operation on one machine."""

    operation: int
    time: float
    power: float
    size: float
    family: int
    rate: float
    max_time: float


@dataclass(frozen=True)
class ModelData:
    """`cutoff` is a value that the only objective is known to reach: worse schedules may be cut."""

    flat: FlatProblem
    objectives: Sequence[Objective]
    cutoff: float = math.inf
    least_horizon: float = 0.0
    is_timed: bool = False  # the caller will add constraints on start times

    @cached_property
    def measures(self) -> frozenset[str]:
        return measures_used(self.objectives)

    @property
    def waits(self) -> bool:
        return "earliness_tardiness" in self.measures and bool(
            np.isfinite(self.flat.jobs.due).any()
        )

    @cached_property
    def choices(self) -> list[list[Choice]]:
        """Per machine, longest first."""
        flat, operation = self.flat, self.flat.options.operation
        columns = (
            operation,
            flat.options.time,
            flat.options.power,
            flat.operations.size[operation],
            flat.operations.family[operation],
            flat.jobs.deterioration[flat.operations.job[operation]],
            flat.operations.max_time[operation],
        )
        sequences: list[list[Choice]] = [[] for _ in range(flat.machine_count)]
        rows = zip(*(column.tolist() for column in columns), strict=True)
        for machine, row in zip(flat.options.machine.tolist(), rows, strict=True):
            sequences[machine].append(Choice(*row))
        return [sorted(sequence, key=lambda choice: -choice.time) for sequence in sequences]

    def wears(self, machine: int) -> bool:
        """Whether a batch's position on the machine matters, through stops or deterioration."""
        return self.is_serviced(machine) or any(choice.rate for choice in self.choices[machine])

    @cached_property
    def only_packs(self) -> bool:
        """Whether start times decide nothing, so that only batches and their stretches count."""
        flat, machines = self.flat, self.flat.machines
        stops_pay = (
            "energy" in self.measures
            and flat.problem.idle_until == "makespan"
            and (np.isfinite(machines.after) & (machines.stop_power < machines.idle_power)).any()
        )
        is_timed = flat.is_timetabled or flat.jobs.release.any() or self.measures & JOB_MEASURES
        return flat.one_step and not (self.is_timed or is_timed or flat.deteriorates or stops_pay)

    def is_serviced(self, machine: int) -> bool:
        return bool(np.isfinite(self.flat.machines.after[machine]))

    def longest_batch(self, machine: int, position: int) -> float:
        """Positions count from 0."""
        time, rate = self._extremes[machine]
        return float(min(time * (position + 1) ** rate, self.flat.machines.after[machine] + NOISE))

    def positions(self, machine: int) -> int:
        """Return the most batches that the machine can run before the horizon."""
        times = np.array([choice.time for choice in self.choices[machine]])
        return int((np.cumsum(times[::-1]) <= self.horizon + TOLERANCE).sum())

    def margin(self, machine: int) -> tuple[float, float]:
        """Return the least time before the machine's first batch, and after its last."""
        operations = [choice.operation for choice in self.choices[machine]]
        return float(self.flat.head[operations].min()), float(self.flat.tail[operations].min())

    @cached_property
    def horizon(self) -> float:
        return float(self.latest_end.max())

    @cached_property
    def latest_end(self) -> Floats:
        """Per operation. Every point of the front has a schedule that keeps to these."""
        flat, jobs = self.flat, self.flat.jobs
        deadline = np.full(len(jobs.due), max(self._serial_horizon(), self.least_horizon))
        if self.cutoff < math.inf:
            (objective,) = self.objectives
            alone = (flat.head + flat.shortest_time)[jobs.last]
            flow, span = objective.factor("flow_time"), objective.factor("makespan")
            late = objective.factor("tardiness") + objective.factor("earliness_tardiness")
            least = flow * (alone - jobs.release) + late * np.maximum(alone - jobs.due, 0)
            slack = self.cutoff * (1 + NOISE) + TOLERANCE - jobs.weight @ least - span * alone.max()
            for price, free_until in (
                (np.full(len(alone), span), alone.max()),
                (flow * jobs.weight, alone),
                (late * jobs.weight, np.maximum(alone, jobs.due)),
            ):
                with np.errstate(divide="ignore"):
                    deadline = np.minimum(deadline, free_until + max(slack, NOISE) / price)
        return np.asarray(deadline[flat.operations.job] - flat.tail)

    @cached_property
    def _extremes(self) -> list[tuple[float, float]]:
        return [
            (max((c.time for c in sequence), default=0), max((c.rate for c in sequence), default=0))
            for sequence in self.choices
        ]

    def _serial_horizon(self) -> float:
        """After the last date that is worth waiting for, some machine is always at work."""
        flat, machine = self.flat, self.flat.options.machine
        counts = np.bincount(machine, minlength=flat.machine_count)
        stretch = counts[machine] ** np.array([rate for _, rate in self._extremes])[machine]
        length = np.minimum(flat.options.time * stretch, flat.machines.after[machine])
        setups = [max((c.time for c in t.changeovers.values()), default=0) for t in flat.timetables]
        work = -flat.least(-length - (flat.machines.stop_duration + setups)[machine]).sum()
        openings = [t.windows[-1][0] for t in flat.timetables if t.windows]
        openings += [stop.end for t in flat.timetables for stop in t.kept_stops.values()]
        dates = flat.jobs.due[np.isfinite(flat.jobs.due)] if self.waits else np.zeros(0)
        return float(max(flat.operations.release.max(), *dates, *openings, 0) + work)
