"""One worker's runs: packing the jobs in before a deadline, and lowering their bill."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats, Ints
from batchshop.core.schedule import Schedule
from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.driver.placement import Placement
from batchshop.heuristics.driver.slices import Pace, falling
from batchshop.heuristics.engines.tariffs import state as tables
from batchshop.heuristics.engines.tariffs.loop import anneal_starts
from batchshop.heuristics.engines.tariffs.state import Plan
from batchshop.heuristics.runtime.table import Table

_MOVES_PER_SLICE = 20_000
MOVES_PER_SECOND = 5e6  # only to size runs before anything is measured
# Heats are shares of what a typical job's bill varies by. Few jobs settle fast, and may start hot.
_LAST_HEAT, _HEAT_RANGE = 0.002, 4
_FEW_JOBS, _HOTTEST = 60, 1.0
_LEVEL_SHARE = 0.1  # of the mean price that counts as variation, since powers differ too
_PACKING_HEATS = (0.1, 0.005)  # shares of a typical job's time
_PACKING_OVERRUN_PRICE = 10.0  # against 1 for a tick of work
_PRICE_RISE, _PRICE_FALL, _HIGHEST_SURCHARGE = 1.5, 0.8, 1e9


class SharedTables:
    """What all workers share: the windows, the jobs' options and the prices."""

    def __init__(self, flat: FlatProblem) -> None:
        self.flat, self.windows = flat, tables.windows_of(flat)
        self.options, self.ticks = tables.option_table(flat), tables.tick_table(flat)
        self.machine_of = self.windows[:, 2].astype(np.int64)
        self.horizon = int(self.windows[:, 1].max())
        since, prices = flat.tariff.T
        lengths = np.diff(np.minimum(since, self.horizon), append=self.horizon).astype(float)
        if 0 < since[-1] < self.horizon:  # The last price may last long, and yet be little used.
            lengths[-1] = min(lengths[-1], since[-1])
        self.highest_price = float(np.abs(prices[lengths > 0]).max())
        deviation = np.cov(prices, aweights=lengths, ddof=0) ** 0.5
        self.variation = deviation + _LEVEL_SHARE * np.average(np.abs(prices), weights=lengths)

    def chosen(self, windows: Ints) -> tuple[Ints, Floats]:
        """Return each job's time and power."""
        cells = np.arange(len(windows)) * self.flat.machine_count + self.machine_of[windows]
        return self.options.array["time"][cells], self.options.array["power"][cells]

    def priced(self, windows: Ints, starts: Ints) -> Plan:
        times, powers = self.chosen(windows)
        moments = np.array([starts, starts + times])
        ticks = np.minimum(moments, len(self.ticks) - 1)
        bills = self.ticks.array["bill"][ticks] + (moments - ticks) * self.flat.tariff[-1, 1]
        return Plan(windows, starts, int(moments.max()), float(powers @ (bills[1] - bills[0])))

    def unplanned(self) -> Plan:
        """Its starts only rank the jobs: urgent ones first, then early ones, then long ones."""
        flat = self.flat
        order = np.lexsort((-flat.shortest_time, flat.jobs.release, flat.operations.end_by))
        return Plan(np.full(len(order), -1), np.argsort(order))

    def plan_of(self, schedule: Schedule) -> Plan:
        machines, starts, *_ = Placement.of(self.flat, schedule)
        windows, starts = np.full(len(starts), -1), np.minimum(np.rint(starts), self.horizon)
        for window, (opens, _, machine) in enumerate(self.windows.tolist()):
            windows[(machines == machine) & (starts >= opens)] = window
        return Plan(windows, starts.astype(np.int64))

    def schedule_of(self, plan: Plan) -> Schedule:
        starts = plan.starts.astype(float)
        ends = starts + self.chosen(plan.windows)[0]
        return Placement.unbatched(self.machine_of[plan.windows], starts, ends).schedule(self.flat)


class TariffEngine:
    def __init__(self, shared: SharedTables, rng: np.random.Generator) -> None:
        self.shared, self.rng = shared, rng
        self.shop = tables.new_shop(shared.flat, shared.windows, shared.options, shared.ticks)
        self.shop.progress.array["stream"]["state"] = rng.integers(2**63)
        self.progress, self.order = self.shop.progress[0], Table(int, len(self.shop.best))
        self.surcharge, run = 1.0, partial(anneal_starts, self.shop, self.order)
        self.pace = Pace(run, strides=(1, _MOVES_PER_SLICE), longest=0.004)

    def load(self, plan: Plan, deadline: int, is_packing: bool = False) -> Plan:
        """Return the plan as it is timed. With an overrun, its values are infinite."""
        opens, closes, _ = self.shared.windows.T
        self.shop.windows.fill(closes=np.minimum(closes, deadline))
        self.shop.best.fill(window=plan.windows, start=plan.starts)
        self.progress.open_windows = max(1, int(np.searchsorted(opens, deadline)))
        self.progress.is_packing = is_packing
        self.order.array[:] = np.argsort(plan.starts, kind="stable")
        anneal_starts(self.shop, self.order, 0)
        return self._best()

    def pack(self, plan: Plan, deadline: int, limit: RunLimit) -> Plan:
        """Look for any plan that ends by the deadline."""
        self.load(plan, deadline, is_packing=True)
        self.progress.overrun_price = _PACKING_OVERRUN_PRICE
        unit = _PACKING_OVERRUN_PRICE * self.shared.flat.shortest_time.mean()
        for _ in self._cool(unit * _PACKING_HEATS[0], unit * _PACKING_HEATS[1], limit):
            if self.progress.overrun == 0:
                break
        return self._best()

    def cheapen(
        self,
        plan: Plan,
        deadline: int,
        least_heat: float,
        limit: RunLimit,
        is_enough: Callable[[float], bool],
    ) -> Plan:
        """Anneal a plan's bill. It may end after the deadline, but the result does not."""
        times, powers = self.shared.chosen(self.load(plan, deadline).windows)
        hottest = _HOTTEST if len(times) <= _FEW_JOBS else _HEAT_RANGE * least_heat
        heat = least_heat * (hottest / least_heat) ** self.rng.random()
        power = powers.mean() or self.shared.options.array["power"].max()
        unit = power * times.mean() * self.shared.variation or 1.0
        tick_price = power * self.shared.highest_price or 1.0
        self.progress.overrun_price = tick_price * self.surcharge
        for _ in self._cool(unit * heat, unit * _LAST_HEAT, limit):
            factor = _PRICE_RISE if self.progress.overrun else _PRICE_FALL
            self.surcharge = min(max(1.0, self.surcharge * factor), _HIGHEST_SURCHARGE)
            self.progress.overrun_price = tick_price * self.surcharge
            if is_enough(self.progress.best):
                break
        return self._best()

    def _cool(self, hot: float, cold: float, limit: RunLimit) -> Iterator[None]:
        """Anneal over the whole limit, and yield before each slice."""
        for done in self.pace.slices(limit):
            self.progress.temperature = falling(hot, cold, done)
            yield

    def _best(self) -> Plan:
        windows, starts = (
            self.shop.best.array[name].astype(np.int64) for name in ("window", "start")
        )
        is_valid = self.progress.best < np.inf
        return self.shared.priced(windows, starts) if is_valid else Plan(windows, starts)
