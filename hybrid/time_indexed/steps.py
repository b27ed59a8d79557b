"""The open operations as the kernels' steps, and what each job's end costs in each cell."""

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats, Ints
from batchshop.core.objectives import Objective
from batchshop.heuristics.runtime.table import Table
from batchshop.hybrid.time_indexed.grid import Grid
from batchshop.hybrid.time_indexed.kernels.network import NEVER, Step
from batchshop.models.bounds.hours import ends_alone, latest_ends
from batchshop.models.bounds.job_costs import Ending, least_job_costs, lot_shares

_DEARNESS = 10.0  # a price's cap where a step cannot end late, as a multiple of its dearest cost


class Steps:
    """Prices lie in three blocks: one per first step, a row per later step, and a row per job."""

    def __init__(self, flat: FlatProblem, objective: Objective, grid: Grid) -> None:
        self._flat, self._grid, is_open = flat, grid, ~flat.operations.is_frozen
        self.operations = np.flatnonzero(is_open)
        self.of_option = (np.cumsum(is_open) - 1)[flat.options.operation]
        job = flat.operations.job[self.operations]
        self._is_first, self._is_last = np.diff(job, prepend=-1) > 0, np.diff(job, append=-1) != 0
        self.free_prices = self._is_first.sum() + (~self._is_first).sum() * (grid.horizon + 1)
        self.end_costs, self.cost_of_finished_jobs = self._job_costs(objective)
        self.only_fades = self._is_first & self._is_last
        self.only_fades[self._is_last] &= (np.diff(self.end_costs) >= 0).all(axis=1)
        self.late_costs, self.instant_costs = np.full((2, len(job)), NEVER)
        self.dearest_costs = np.zeros(len(job))

    def _job_costs(self, objective: Objective) -> tuple[Floats, float]:
        flat, grid, jobs = self._flat, self._grid, self._flat.jobs
        alone = np.nan_to_num(ends_alone(flat)[jobs.last], posinf=0)
        lasts = self.operations[self._is_last, None]
        job = flat.operations.job[lasts]
        earliest = np.maximum(grid.first_moments + flat.tail[lasts], alone[job])
        latest = np.where(flat.operations.is_frozen[jobs.last[job]], alone[job], grid.last_moments)
        # A job whose last step is frozen ends when that does.
        earliest = np.where(jobs.last[job] == lasts, earliest, alone[job])
        shares = lot_shares(flat)
        ending = Ending(earliest, latest, jobs.release[job], jobs.due[job], shares[job])
        costs = jobs.weight * least_job_costs(
            objective, Ending(alone, alone, jobs.release, jobs.due, shares)
        )
        finished = float(np.delete(costs, job).sum())
        return jobs.weight[job] * least_job_costs(objective, ending), finished

    def table(self, step_by_choice: Ints) -> Table[Step]:
        flat, grid, operations = self._flat, self._grid, self.operations
        is_first, is_last, width = self._is_first, self._is_last, grid.horizon + 1
        later_rows = is_first.sum() + (np.cumsum(~is_first) - 1) * width
        before = np.where(is_first, np.cumsum(is_first) - 1, later_rows)
        job_rows = self.free_prices + (np.cumsum(is_last) - 1) * width
        between = flat.tail[operations] - np.roll((flat.tail + flat.shortest_time)[operations], -1)
        choices = np.searchsorted(step_by_choice, np.arange(len(operations) + 1))
        last_end = grid.not_after(latest_ends(flat)[operations])
        last_end = np.minimum(last_end, grid.horizon - (self.late_costs >= NEVER))
        dear = _DEARNESS * (self.dearest_costs.max() + self.end_costs.max())
        return Table(Step, len(operations)).fill(
            head=grid.not_before(flat.head[operations]),
            last_end=last_end,
            before=before,
            last_before=np.where(is_first, 0, grid.horizon),
            after=np.where(is_last, job_rows, np.roll(before, -1)),
            wait=np.where(is_last, 0, grid.within(between)),
            is_last=is_last,
            first_choice=choices[:-1],
            stop_choice=choices[1:],
            late_cost=np.where(last_end < grid.horizon, dear, self.late_costs),
            instant_cost=self.instant_costs,
        )
