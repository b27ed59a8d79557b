import pytest

import batchshop
from batchshop import Maintenance
from batchshop.core.flat.flattening import flatten
from batchshop.core.objectives import parse_objective
from batchshop.heuristics import portfolio
from batchshop.heuristics.driver.thermostat import Reading, Thermostat
from batchshop.heuristics.engines.furnaces import engine as furnaces
from batchshop.heuristics.engines.furnaces.engine import FurnaceEngine
from batchshop.heuristics.engines.routes import engine as routes
from batchshop.heuristics.engines.routes.engine import RouteEngine

SHOPS = {
    FurnaceEngine: batchshop.generate("diffusion", seed=2, jobs=180),
    RouteEngine: batchshop.generate("fab", jobs=40, machines=6),
}


def chosen(problem, name="tardiness"):
    tests = {FurnaceEngine: furnaces.suits, RouteEngine: routes.suits}
    return next(
        (k for k, suits in tests.items() if suits(flatten(problem), parse_objective(name))), None
    )


def search(problem, iterations, **settings):
    return batchshop.solve(problem, method="search", iterations=iterations, workers=2, **settings)


@pytest.mark.parametrize("kind", SHOPS)
def test_a_specialist_stands_aside_for_what_it_does_not_know(kind):
    problem = SHOPS[kind]
    worn = [problem.machines[0].replace(maintenance=Maintenance(500, 1)), *problem.machines[1:]]
    assert chosen(problem) is kind
    assert chosen(problem, "tardiness+energy") is None
    assert chosen(problem.replace(machines=worn)) is None


def test_the_furnace_annealer_needs_a_familys_jobs_to_be_alike():
    problem = SHOPS[FurnaceEngine]
    job, *others = problem.jobs
    step = job.operations[0]
    for odd in (
        step.replace(size=2),
        step.replace(times={"M1": 3}),
        step.replace(times=dict.fromkeys(step.times, 3)),
    ):
        assert (
            chosen(problem.replace(jobs=[job.replace(operations=[odd]), *others]))
            is not FurnaceEngine
        )


@pytest.mark.parametrize("kind", SHOPS)
def test_counted_runs_repeat_and_beat_the_general_annealer(kind, monkeypatch):
    first, again = (search(SHOPS[kind], 150_000) for _ in range(2))
    monkeypatch.setattr(portfolio.Turn, "is_taken", lambda *_: False)
    general = search(SHOPS[kind], 150_000)
    assert first.solutions == again.solutions
    assert first.best.values["tardiness"] < general.best.values["tardiness"]


@pytest.mark.parametrize("iterations", [0, 1, 7, 150])
def test_the_shortest_runs_give_a_plan(iterations):
    assert all(search(problem, iterations).best for problem in SHOPS.values())


@pytest.mark.parametrize("unit", [0.01, 1, 100])
def test_the_thermostat_finds_the_rates_in_any_unit(unit):
    def reading():
        rate = min(0.5, 0.05 * thermostat.temperature / unit)
        return Reading(1e6, 1e6 * rate, 1e6 * rate * min(thermostat.temperature, 10 * unit))

    thermostat = Thermostat(1.0, heat=1.0)
    for _ in range(5):
        thermostat.calibrate(reading())
    assert reading().rate == pytest.approx(0.09, rel=0.05)
    for stage in range(30):
        thermostat.cool(reading(), stage / 30, (stage + 1) / 30)
    assert reading().rate == pytest.approx(0.01, rel=0.05)


def test_a_stage_without_moves_leaves_the_temperature():
    thermostat = Thermostat(1.0, heat=1.0)
    thermostat.calibrate(Reading(0, 0, 0))
    assert thermostat.temperature == 1


def test_the_thermostat_does_not_heat_for_ever_where_few_moves_are_valid():
    thermostat = Thermostat(1.0, heat=1.0)
    for stage in range(30):
        thermostat.cool(
            Reading(1e6, 1000, 1000 * min(thermostat.temperature, 1)), stage / 30, (stage + 1) / 30
        )
    assert thermostat.temperature <= 0.25
