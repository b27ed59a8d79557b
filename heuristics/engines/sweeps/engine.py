"""One worker's runs of sweeps, and the individuals that they start from and end in."""

from collections.abc import Callable
from functools import partial

import numpy as np

from batchshop.core.flat.columns import FlatProblem
from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.driver.relinking import Individual
from batchshop.heuristics.driver.slices import Pace, falling
from batchshop.heuristics.engines.sweeps.loop import run_sweeps
from batchshop.heuristics.engines.sweeps.state import Units, new_sweep

_CUTS_PER_SLICE = 5000
_LEAST_REACH = 4
_LAST_HEAT = 0.025  # as are all heats, a temperature as a share of a typical step's time


class SweepEngine:
    """Its individuals' times are starts."""

    def __init__(self, flat: FlatProblem, units: Units, rng: np.random.Generator) -> None:
        self.flat, self.rng, self.sweep = flat, rng, new_sweep(flat, units)
        self.sweep.progress.array["stream"]["state"] = rng.integers(2**63)
        self.typical_time = max(1.0, float(flat.shortest_time.mean()))
        self.wait_after = np.roll(flat.operations.min_wait, -1)
        run, strides = partial(run_sweeps, self.sweep), (1, _CUTS_PER_SLICE / flat.operation_count)
        self.pace = Pace(run, flat.operation_count, strides=strides, longest=0.003)

    def timed(self, individual: Individual) -> Individual:
        """Start every step as early as its turn allows. A valid schedule gets no worse."""
        job, times = self.flat.operations.job, self.sweep.options.array["time"][individual.options]
        order = np.lexsort((times > 0, individual.times))
        # Whatever the starts say, each job takes its turns in the order of its steps.
        order[np.argsort(job[order], kind="stable")] = np.arange(len(order))
        self.sweep.steps.fill(
            operation=order,
            option=individual.options[order],
            job=job[order],
            wait_before=0,
            wait_after=self.wait_after[order],
        )
        run_sweeps(self.sweep, 0)
        return self._best()

    def anneal(
        self, start: Individual, heat: float, limit: RunLimit, is_enough: Callable[[float], bool]
    ) -> Individual:
        """Cool from the heat over the whole limit, of which a move is a cut."""
        start, progress = self.timed(start), self.sweep.progress[0]
        work = self.sweep.options.array["time"][start.options].sum()
        progress.reach = max(_LEAST_REACH, round(work / max(start.makespan, 1)) + 1)
        for done in self.pace.slices(limit):
            if is_enough(float(progress.best)):
                break
            progress.temperature = self.typical_time * falling(heat, _LAST_HEAT, done)
        is_enough(float(progress.best))
        return self._best()

    def _best(self) -> Individual:
        best, makespan = self.sweep.best.array, float(self.sweep.progress[0].best)
        return Individual(best["start"].astype(float), best["option"].astype(np.int64), makespan)
