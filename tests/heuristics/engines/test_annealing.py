"""Whatever the moves, the kernels' plan is valid and its values are the checker's."""

import math

import numpy as np
import pytest

from batchshop.core.checker.schedules import check_schedule
from batchshop.core.checker.values import measure_schedule
from batchshop.core.flat.flattening import flatten
from batchshop.core.objectives import parse_objectives
from batchshop.heuristics.driver.listings import to_listing, to_schedule
from batchshop.heuristics.engines.annealing.calibration import Calibration
from batchshop.heuristics.engines.annealing.engine import AnnealingEngine
from batchshop.heuristics.engines.annealing.loop import anneal
from batchshop.heuristics.runtime.compiling import entry
from batchshop.heuristics.runtime.table import Table
from tests.support.bounds_checks import IS_CHECKING
from tests.support.enumeration import Arrangement
from tests.support.mixtures import OBJECTIVES, SUMS, mixture, with_hours


def worker_on(problem, names, seed, heat):
    flat, objectives = flatten(problem), parse_objectives(names)
    calibration = Calibration(flat, objectives)
    worker = AnnealingEngine(calibration, np.random.default_rng(seed), elite_size=6)
    worker.config.settings[0].temperature = heat * calibration.set_weights(
        worker.config, [1.0] * len(names)
    )
    worker.annealer.elite.tally.fill(scale=[(1, 1, len(names) == 3, 0)])
    worker.construct(worker.rng.permutation(len(problem.jobs)), thrift=1.0)
    return worker


def checked_values(worker, listing):
    flat = worker.calibration.flat
    schedule = to_schedule(flat, listing)
    assert check_schedule(flat.problem, schedule) == []
    measures = measure_schedule(flat.problem, schedule)
    return [objective.value(measures) for objective in worker.calibration.objectives]


@pytest.mark.parametrize("seed", range(600))
def test_values_equal_the_checkers_after_any_moves(seed):
    rng = np.random.default_rng(seed)
    problem = mixture(seed, int(rng.choice([1, 3, 8, 20, 45, 90])), most_machines=5)
    if seed % 2:
        problem = with_hours(problem, seed, tightness=0.3)
    names = rng.choice(OBJECTIVES, rng.choice([1, 1, 2, 3]), replace=False).tolist()
    worker = worker_on(problem, names, seed, heat=rng.choice([0.01, 0.3, 50]))
    for moves in rng.integers(1, 400, 12).tolist():
        # An empty elite takes the next accepted plan, with its incrementally updated values.
        worker.forget()
        anneal(worker.shop, worker.plan, worker.config, worker.annealer, moves)
        for found in worker.finds():
            assert checked_values(worker, found.listing) == pytest.approx(found.values, abs=1e-6)
    running_cost = worker.cost
    worker.refresh()
    assert worker.cost == pytest.approx(running_cost, rel=1e-7, abs=1e-6)


@pytest.mark.parametrize("seed", range(80))
def test_waiting_is_as_good_as_a_linear_program(seed):
    """Across machines by the flow, and on machines alone by the heap."""
    is_coupled = seed % 2 == 0
    problem = mixture(
        seed, 25 if is_coupled else 45, routes=is_coupled, deterioration=False, zeros=False
    )
    name = (
        SUMS[1:3][seed % 4 // 2] if is_coupled else [SUMS[4], "earliness_tardiness"][seed % 4 // 2]
    )
    worker = worker_on(problem, [name], seed, heat=1)
    anneal(worker.shop, worker.plan, worker.config, worker.annealer, 300)
    (found,) = worker.finds()
    schedule = to_schedule(worker.calibration.flat, found.listing)
    jobs = {job.name: job for job in problem.jobs}
    machines = {
        machine.name: [b for b in schedule.batches if b.machine == machine.name]
        for machine in problem.machines
    }
    firsts = found.listing[found.listing["opens_batch"]]
    stops = {
        (machine.name, position)
        for index, machine in enumerate(problem.machines)
        for position in np.flatnonzero(firsts[firsts["machine"] == index]["has_stop"])
    }
    members = {
        m: [[(jobs[j], s - 1) for j, s in b.operations] for b in state]
        for m, state in machines.items()
    }
    arrangement, (objective,) = Arrangement(problem, members, stops), worker.calibration.objectives
    best = arrangement.schedule(arrangement.best_ends(objective, ()))
    assert found.values[0] == pytest.approx(
        objective.value(measure_schedule(problem, best)), abs=1e-5
    )


@pytest.mark.parametrize("seed", range(40))
def test_a_schedule_loads_as_the_same_plan(seed):
    worker = worker_on(mixture(seed, 30, deterioration=False), ["makespan+energy"], seed, heat=5)
    anneal(worker.shop, worker.plan, worker.config, worker.annealer, 2000)
    (found,) = worker.finds()
    worker.forget()
    worker.load(
        to_listing(worker.calibration.flat, to_schedule(worker.calibration.flat, found.listing))
    )
    assert worker.values()[0] == pytest.approx(found.values)


def test_slicing_does_not_change_the_run():
    whole, sliced = (worker_on(mixture(3, 60), ["makespan"], 1, heat=0.1) for _ in range(2))
    anneal(whole.shop, whole.plan, whole.config, whole.annealer, 7000)
    for _ in range(1000):
        anneal(sliced.shop, sliced.plan, sliced.config, sliced.annealer, 7)
    assert math.isfinite(whole.cost)
    assert whole.plan.assigned.array.tolist() == sliced.plan.assigned.array.tolist()


@pytest.mark.skipif(not IS_CHECKING, reason="run by test_bounds_checks.py")
def test_an_index_outside_a_table_is_caught():
    @entry
    def read(table: Table[float], index: int) -> float:
        return table[index]

    table = Table(float, 3)
    assert read(table, 2) == 0
    for index in (-1, 3):
        with pytest.raises(IndexError):
            read(table, index)
