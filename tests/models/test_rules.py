"""The plant's rules in both models, on cases whose answers can be worked out by hand."""

from pathlib import Path

import pyomo.environ as pyo
import pytest

import batchshop
from batchshop import Batch, Job, Machine, Maintenance, Operation, Problem, Resource, Schedule
from batchshop.core.flat.flattening import flatten
from batchshop.core.objectives import parse_objectives
from batchshop.models import cpsat, mip
from batchshop.models.data import horizon
from batchshop.models.data.model_data import PACKING
from batchshop.models.mip.strengthening import SYMMETRY
from batchshop.models.mip.variables import ANY_ORDER, LOOSE_TIMES, UNTIMED_MEMBERS
from tests.models.agreement import solved_in_process

BOTH = pytest.mark.parametrize("method", ["mip", "cpsat"])


def spans(problem, objective, method, **settings):
    result = solved_in_process(problem, objective, method, **settings)
    assert result.status == "optimal"
    return [(span.start, span.end) for span in result.best.spans]


def no_wait_shop():
    machines = [Machine("Oven"), Machine("Tank", available=[(20, 30)])]
    return Problem(
        machines, [Job("A", [Operation({"Oven": 5}), Operation({"Tank": 2}, max_wait=1)])]
    )


@BOTH
def test_a_wait_limit_pulls_the_earlier_step_later(method):
    assert spans(no_wait_shop(), "makespan", method) == [(14, 19), (20, 22)]


@BOTH
@pytest.mark.parametrize(
    ("breaks", "span"), [("avoid", (10, 16)), ("run", (0, 6)), ("pause", (0, 12))]
)
def test_breaks(method, breaks, span):
    machine = Machine("M", available=[(0, 4), (10, 20)], breaks=breaks)
    assert spans(Problem([machine], [Job("A", [Operation({"M": 6})])]), "makespan", method) == [
        span
    ]


@BOTH
def test_a_resource_keeps_two_machines_apart(method):
    machines = [Machine(name, uses={"Crane": 1}) for name in "AB"]
    jobs = [Job("X", [Operation({"A": 3})]), Job("Y", [Operation({"B": 2})])]
    problem = Problem(machines, jobs, resources=[Resource("Crane", 1)])
    assert spans(problem, "flow_time", method) == [(0, 2), (2, 5)]


@BOTH
def test_the_horizon_reaches_a_negative_price_far_ahead(method):
    """The stop waits for the best hour too, although that keeps a batch from it."""
    oven = Machine("Oven", power=2, maintenance=Maintenance(after=3, duration=1, power=9))
    jobs = [Job(name, [Operation({"Oven": 3})]) for name in "AB"]
    problem = Problem([oven], jobs, tariff=[(0, 5), (997, 1), (1000, -4), (1001, 1), (1004, 5)])
    assert spans(problem, "energy_cost", method) == [(997, 1000), (1001, 1004), (1000, 1001)]


@BOTH
@pytest.mark.parametrize(
    ("then", "machine"), [(["energy"], "Thrifty"), (["busy_time", "energy"], "Quick")]
)
def test_ties_are_broken_in_order_and_never_at_the_first_objectives_cost(method, then, machine):
    powers = {"Press": 0, "Greedy": 9, "Quick": 5, "Thrifty": 1, "Free": 0}
    short = Operation({"Greedy": 2, "Quick": 2, "Thrifty": 4, "Free": 11})
    jobs = [Job("Long", [Operation({"Press": 10})]), Job("Short", [short])]
    problem = Problem([Machine(name, power=power) for name, power in powers.items()], jobs)
    result = solved_in_process(problem, "makespan", method, then=then)
    assert (result.status, result.best.values) == ("optimal", {"makespan": 10})
    assert {batch.machine for batch in result.best.batches} == {"Press", machine}


@BOTH
def test_a_rush_order_moves_only_what_it_must(method):
    jobs = [Job(name, [Operation({"M": 2})]) for name in "AB"]
    plan = Schedule([Batch("M", 1, 3, [("A", 1)]), Batch("M", 7, 9, [("B", 1)])])
    problem = Problem([Machine("M")], [*jobs, Job("Rush", [Operation({"M": 2})], due=2)])
    result = solved_in_process(problem, "tardiness", method, start=plan, then=["changes"])
    assert result.best.then == {"changes": 1}
    assert plan.batches[1] in result.best.batches


def test_the_public_model_has_the_new_rules():
    model = batchshop.pyomo_model(no_wait_shop(), "makespan")
    pyo.SolverFactory("highs").solve(model)
    assert batchshop.check(no_wait_shop(), batchshop.schedule_from_model(model)) == []
    assert pyo.value(model.objective) == pytest.approx(22)


def test_the_models_and_their_shortcuts_stand_aside_for_an_unknown_rule():
    flat = flatten(Problem([Machine("M")], [Job("A", [Operation({"M": 1})])]))
    supports = [mip.SUPPORT, cpsat.SUPPORT, horizon.SUPPORT, PACKING]
    supports += [ANY_ORDER, UNTIMED_MEMBERS, LOOSE_TIMES, SYMMETRY]
    assert all(support.covers(flat, parse_objectives("makespan")) for support in supports)
    vars(flat)["rules"] = frozenset({"unheard of"})
    assert not any(support.covers(flat) for support in supports)


def test_the_two_models_have_the_same_files():
    first, second = ({p.name for p in Path(m.__file__).parent.glob("*.py")} for m in (mip, cpsat))
    assert first == second
