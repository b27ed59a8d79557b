import math

import pytest

import batchshop
from batchshop.heuristics.engines.routes.engine import RouteEngine
from batchshop.heuristics.engines.routes.loop import anneal_routes
from tests.support.specialists import annealer_on, checked_cost


def shop(seed):
    """Generated fabs, some with sizes, unlike times in a family, and jobs without a due date."""
    family, jobs = "fab" if seed % 3 else "work-area", [1, 5, 15, 40][seed % 4]
    problem = batchshop.generate(family, seed=seed, jobs=jobs, machines=1 + seed % 11)
    if seed % 5 < 2:
        return problem
    jobs = [
        job.replace(
            size=1 + number % 3 / 2,
            due=None if number % 7 == 6 else job.due,
            operations=[
                step.replace(times={name: time + number % 4 for name, time in step.times.items()})
                for step in job.operations
            ],
        )
        for number, job in enumerate(problem.jobs)
    ]
    machines = [
        machine.replace(initial_family=machine.setups[0].from_family) if machine.setups else machine
        for machine in problem.machines
    ]
    return problem.replace(machines=machines, jobs=jobs)


@pytest.mark.parametrize("seed", range(66))
def test_the_running_cost_is_the_checkers_after_any_moves(seed):
    name = "2*tardiness+0.5*flow_time" if seed % 2 or seed % 3 == 0 else "tardiness"
    annealer = annealer_on(RouteEngine, shop(seed), name, seed, [0.01, 0.3, 30][seed // 22])
    for moves in (1, 10, 300, 3000):
        annealer.pace.run(moves)
        cost = float(annealer.chain.cost)
        assert cost == pytest.approx(checked_cost(annealer))


def test_without_heat_no_move_makes_the_plan_worse_and_most_are_dropped_early():
    annealer = annealer_on(RouteEngine, batchshop.generate("fab"), "tardiness", 0, 0)
    first, chain = float(annealer.chain.cost), annealer.chain
    annealer.pace.run(20_000)
    assert (chain.worsened, math.isclose(chain.cost, chain.best, rel_tol=0.01)) == (0, True)
    assert chain.cost < 0.8 * first
    assert chain.evaluated < 0.3 * chain.tried


def test_the_price_of_machine_time_keeps_a_hot_plan_from_wasting_it():
    def machine_time(**changes):
        problem = batchshop.generate("fab", jobs=100, machines=15)
        graph = annealer_on(RouteEngine, problem, "tardiness", 0, 1).graph._replace(**changes)
        anneal_routes(graph, 100_000)
        batches = graph.batches.array
        return (batches["end"] - batches["start"])[batches["machine"] >= 0].sum()

    assert machine_time() < 0.97 * machine_time(typical_time=math.inf)
