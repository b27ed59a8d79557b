"""Measures how hot the general annealer's long round must start."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.driver.listings import Listing
from batchshop.heuristics.driver.pool import WorkerPool
from batchshop.heuristics.driver.thermostat import Reading, Thermostat
from batchshop.heuristics.engines.annealing.engine import AnnealingEngine, Cooling

# The shares of moves that are accepted uphill, between which runs on generated shops end best.
# Where each job's end has a price, one move changes many of them, and the barriers are higher.
_RATES, _RATES_FOR_JOB_ENDS = (0.001, 1.0), (0.025, 0.08)
_MOST_PILOTS, _PILOT_SHARE = 4, 0.005
_MOST_FACTOR = 30.0


def measure_heat(
    pool: WorkerPool,
    workers: Sequence[AnnealingEngine],
    start: Listing,
    hot: float,
    limit: RunLimit,
) -> float:
    """Return the factor on `hot`, in typical bad moves, at which pilot runs accept enough."""
    calibration = workers[0].calibration
    guess = hot * calibration.set_weights(workers[0].config, [1.0])
    rates = _RATES_FOR_JOB_ENDS if calibration.prices_job_ends else _RATES
    thermostat = Thermostat(guess, heat=1.0)
    for _ in range(_MOST_PILOTS):
        busy, pilot = pool.available(workers), partial(_pilot, start, thermostat.temperature)
        reading = Reading(*np.sum(pool.run(busy, limit.take(_PILOT_SHARE), pilot), axis=0))
        per_operation = reading.tried / len(busy) / _PILOT_SHARE / len(start)
        thermostat.heat = thermostat.curve.affordable_heat(per_operation)
        if limit.is_over or thermostat.steer_into(reading, rates):
            break
    # A cheap measure in a weighted sum inflates the rate, so a high one is no reason to cool.
    return float(np.clip(thermostat.temperature / guess, 1, _MOST_FACTOR))


def _pilot(
    start: Listing, temperature: float, worker: AnnealingEngine, limit: RunLimit
) -> list[float]:
    worker.calibration.set_weights(worker.config, [1.0])
    worker.load(start, keep_deadline=True)
    log, names = worker.annealer.log.array["chain"], ("tried", "worsened", "loss")
    before = log.copy()
    worker.cool(Cooling(temperature, temperature, math.inf, 1.0, 1.0), limit, lambda _: False)
    return [float(log[name][0] - before[name][0]) for name in names]
