from itertools import permutations

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import batchshop
from batchshop import Job, Machine, Operation, Problem, Setup
from batchshop.heuristics.engines.furnaces.engine import FurnaceEngine
from tests.support.specialists import annealer_on, checked_cost

OBJECTIVES = ["tardiness", "flow_time", "tardy_jobs", "3*tardiness+0.1*flow_time+20*tardy_jobs"]


def furnaces(seed):
    """Unlike machines, with setups and windows in some shops."""
    rng = np.random.default_rng(seed)

    def draw(low, high):
        return int(rng.integers(low, high + 1))

    families = "ABCDE"[: draw(1, 5)]
    machines = [
        Machine(
            f"M{number}",
            draw(4, 9) if number < 3 else None,
            setups=[Setup(*pair, draw(2, 4)) for pair in permutations(families, 2) if seed % 2],
            available=[(0, 30), (draw(35, 50), 5000)] if seed % 3 == 0 else None,
        )
        for number in range(draw(1, 4))
    ]
    recipes = {
        family: Operation(
            {m.name: draw(2, 20) for m in machines[draw(0, len(machines) - 1) // 2 :]},
            size=draw(1, 3),
            family=family,
        )
        for family in families
    }
    jobs = [
        Job(
            f"J{number}",
            [recipes[rng.choice(list(families))]],
            weight=draw(0, 9),
            release=(release := draw(0, 60)),
            due=release + draw(0, 40) if draw(0, 9) else None,
        )
        for number in range(draw(1, 60))
    ]
    return Problem(machines, jobs)


def cheapest_members(annealer):
    """The least cost of the present batches' times, by SciPy's assignment."""
    state, total = annealer.furnaces, 0
    batches = np.concatenate(
        [state.kept.array[m["first_place"] :][: m["count"]] for m in state.machines.array]
    )
    for number, family in enumerate(state.families.array):
        jobs = state.jobs.array[family["first_job"] : family["last_job"], None]
        own = batches[batches["family"] == number]
        places, cost = np.repeat(own, own["room"]), jobs["cost"]
        late = np.maximum(places["end"] - cost["due"], 0)
        costs = cost["flow_price"] * places["end"] + cost["late_price"] * late
        costs += cost["late_fee"] * (late > 0)
        costs[jobs["release"] > places["start"]] = np.inf
        total += costs[linear_sum_assignment(costs)].sum()
    return total


@pytest.mark.parametrize("seed", range(60))
def test_members_are_the_cheapest_and_the_plan_is_valid_after_any_moves(seed):
    name, heat = OBJECTIVES[seed // 6 % 4], [0.05, 1, 30][seed // 20]
    annealer = annealer_on(FurnaceEngine, furnaces(seed), name, seed, heat)
    for moves in (1, 30, 300, 300):
        annealer.pace.run(moves)
        cost = float(annealer.chain.cost)
        assert cost == pytest.approx(cheapest_members(annealer))
        # A listing does not keep a wait that no member needs.
        assert checked_cost(annealer) <= cost + 1e-6


def test_slicing_does_not_change_the_run():
    problem = batchshop.generate("diffusion", jobs=60)
    whole, sliced = (annealer_on(FurnaceEngine, problem, "tardiness", 1, 0.3) for _ in range(2))
    whole.pace.run(700)
    for _ in range(100):
        sliced.pace.run(7)
    assert whole.chain.accepted > 20
    assert whole.furnaces.kept.array.tolist() == sliced.furnaces.kept.array.tolist()
