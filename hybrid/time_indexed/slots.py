"""Where a batch of a given length can lie on a machine, and what its power costs there."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from batchshop.core.flat.columns import FlatProblem, Floats
from batchshop.core.flat.timetable import Timetable
from batchshop.core.objectives import Objective
from batchshop.heuristics.runtime.table import dtype_of
from batchshop.hybrid.time_indexed.grid import FAR, Grid
from batchshop.hybrid.time_indexed.kernels.network import Slot
from batchshop.models.bounds.bound import ROUNDING
from batchshop.models.bounds.tariff import Rate

SlotRow = NDArray[Any]


def prices_of(flat: FlatProblem, objective: Objective) -> tuple[Rate, Rate]:
    """Return what a unit of energy costs in the objective, and what it earns."""
    since, tariff = flat.tariff[: None if objective.factor("energy_cost") else 1].T
    price = objective.factor("energy") + objective.factor("energy_cost") * tariff
    return Rate(since, np.maximum(price, 0)), Rate(since, np.maximum(-price, 0))


class Slots:
    """Rows of slots by end cell, shared between machines with the same hours."""

    def __init__(self, grid: Grid, paying: Rate, earning: Rate) -> None:
        self._grid, self._rates = grid, (paying, earning)
        self.rows: list[SlotRow] = []
        self._numbers: dict[object, int] = {}

    def number(self, timetable: Timetable, shortest: float, longest: float) -> int:
        """Return the row for batches whose true lengths lie between the two."""
        key = timetable.windows is not None and id(timetable), shortest, longest
        if key not in self._numbers:
            self._numbers[key] = len(self.rows)
            self.rows.append(self._row(timetable, shortest, longest))
        return self._numbers[key]

    def _row(self, timetable: Timetable, shortest: float, longest: float) -> SlotRow:
        grid, (paying, earning) = self._grid, self._rates
        first, last = grid.first_moments, grid.last_moments
        row = np.zeros(grid.horizon + 1, dtype_of(Slot))
        row["start"] = np.arange(grid.horizon + 1) - grid.within(shortest)
        if timetable.windows is not None:
            windows = np.reshape(timetable.windows, (-1, 2))
            overrun = longest if timetable.machine.breaks == "run" else 0
            opens = np.append(windows[:, 0], np.inf)[
                np.searchsorted(windows[:, 1], first - overrun)
            ]
            row["opens"] = np.where((opens <= last) & (opens < np.inf), grid.not_before(opens), FAR)
        if timetable.pauses and timetable.windows:
            # From here on, time is counted only within the windows.
            is_open = Rate.within(windows)
            first, last = (is_open.integral(t.clip(0, windows[-1, 1])) for t in (first, last))
            paying, earning = (_while_open(rate, is_open) for rate in (paying, earning))
            begun = last - shortest + grid.noise
            window = np.searchsorted(is_open.integral(windows[1:, 0]), begun, "right")
            latest = windows[window, 0] + begun - is_open.integral(windows[window, 0])
            row["start"] = np.minimum(row["start"], grid.not_after(latest))
            row["opens"] = np.where(row["opens"] < FAR, grid.not_before(windows[0, 0]), FAR)
        row["paid"] = _extreme_integrals(paying, first, last, shortest, np.minimum)
        row["earned"] = _extreme_integrals(earning, first, last, longest, np.maximum)
        return row


def _while_open(rate: Rate, is_open: Rate) -> Rate:
    since = np.union1d(rate.since, is_open.since)
    since = since[is_open.at(since) > 0]
    return Rate(is_open.integral(since), rate.at(since)) if len(since) else rate


def _extreme_integrals(
    rate: Rate, first: Floats, last: Floats, length: float, extreme: np.ufunc
) -> Floats | float:
    """Per cell, the least or greatest integral over a span of that length that ends in it."""
    if not rate.value.any():
        return 0.0
    if len(rate.value) == 1:
        return float(rate.value[0] * length)

    def ending_at(ends: Floats) -> Floats:
        return rate.integral(ends) - rate.integral(np.maximum(ends - length, rate.since[0]))

    # Between these moments the integral is linear, and after them constant.
    bends = np.append(rate.since, rate.since + (length if length < np.inf else 0))
    values = extreme(ending_at(first), ending_at(np.minimum(last, np.maximum(bends.max(), first))))
    cells = np.searchsorted(first, bends, "right") - 1
    is_inside = (cells >= 0) & (bends <= last[cells])
    extreme.at(values, cells[is_inside], ending_at(bends[is_inside]))
    noise = ROUNDING * rate.integral(np.minimum(last, bends.max()))
    return np.asarray(np.maximum(extreme(values - noise, values + noise), 0))
