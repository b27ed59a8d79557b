"""Both models reach the optima that an independent model has proven under the trades' rules."""

import json

import pyomo.environ as pyo
import pytest

import batchshop
from batchshop import Hold, Machine, Operation, Problem, Resource, Setup
from tests.models.agreement import Comparison, solved_in_process
from tests.support.shops import DATA
from tests.support.trades import job, plan

OPTIMA = json.loads((DATA / "trades" / "optima.json").read_text())


@pytest.mark.parametrize(
    ("name", "objective", "method"),
    [
        *((name, "makespan", "cpsat") for name in OPTIMA),
        ("staff-5", "order_tardiness", "cpsat"),
        ("links-35", "makespan", "mip"),
    ],
)
def test_known_optima(name, objective, method):
    problem = batchshop.read(DATA / "trades" / f"{name}.json")
    result = solved_in_process(problem, objective, method)
    assert (result.status, result.best.values[objective]) == ("optimal", OPTIMA[name][objective])


def test_cpsat_sees_that_a_hold_and_its_own_machine_ask_too_much():
    """Under deterioration the clock is too fine for the two to push each other to the horizon."""
    comparison = Comparison(20270).run(["cpsat"])
    assert {"holds", "uses", "deterioration"} <= comparison.task.flat.rules
    assert (comparison.truth, comparison.faults, comparison.shortfalls) == ([], [], [])


def moulding_shop():
    """One mould serves A and then B, and C joins both. B cannot be dyed first."""
    oven = Machine("Oven", setups=[Setup(None, "B", forbidden=True)], downtime=[(1, 3)])
    steps = Operation({"Bench": 1}, blocks=True), {"Oven": 2}
    parts = [job(n, *steps, setup_class=n, holds=[Hold("Mould", 1, 2, 1, 1)]) for n in "AB"]
    jobs = [*parts, job("C", {"Bench": 1}, after=["A", "B"])]
    return Problem([Machine("Bench"), oven], jobs, resources=[Resource("Mould", 1)])


def test_the_public_model_has_the_rules():
    model = batchshop.pyomo_model(moulding_shop(), "makespan")
    pyo.SolverFactory("highs").solve(model)
    assert batchshop.check(moulding_shop(), batchshop.schedule_from_model(model)) == []
    assert pyo.value(model.objective) == pytest.approx(10)


@pytest.mark.parametrize(("taken", "fault"), [(6, ""), (5, "HiGHS finds the schedule infeasible")])
def test_highs_confirms_a_decoder_only_if_it_waits_for_the_mould(taken, fault):
    rows = [("Bench", 0, 1, "A1"), ("Oven", 3, 5, "A2"), ("Bench", taken, taken + 1, "B1")]
    schedule = plan(*rows, ("Oven", 7, 9, "B2"), ("Bench", 9, 10, "C1"))
    found = batchshop.validate(moulding_shop(), lambda _: schedule, samples=1, time_limit=0)
    assert [fault in text for text in found.faults] == [True] * bool(fault)
