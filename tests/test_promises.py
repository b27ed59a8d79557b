"""A program written against a release keeps working, and nothing ignores a rule."""

import json
import pkgutil
from importlib import import_module
from typing import Annotated

import pytest

import batchshop
from batchshop import InputError, Job, Machine, Operation, Problem
from batchshop.core.budget import Budget
from batchshop.core.flat.flattening import flatten
from batchshop.core.objectives import parse_objectives
from batchshop.core.problem.fields import Field
from batchshop.core.problem.rules import Support
from batchshop.core.task import Outcome
from batchshop.heuristics.engines.annealing.search import keeps_limits
from batchshop.heuristics.engines.tabu.engine import suits
from batchshop.methods import METHODS
from batchshop.models.arrangement import schedule_of, unbatched_arrangement
from batchshop.models.bounds.portfolio import can_price
from batchshop.models.bounds.quick import quick_bounds
from batchshop.solving import answer, new_task
from tests.support.interface import interface
from tests.support.shops import DATA

RELEASES = [json.loads(path.read_text()) for path in DATA.glob("interface-*.json")]


@pytest.mark.parametrize("released", RELEASES)
def test_released_arguments_keep_their_names_places_and_defaults(released):
    today = interface()["calls"]
    for name, arguments in released["calls"].items():
        positional = [own for own in arguments if "POSITIONAL" in own[1]]
        assert today[name][: len(positional)] == positional, name
        assert [own for own in arguments if own not in today[name]] == [], name
        added = [own for own in today[name] if own not in arguments and "VAR" not in own[1]]
        assert all(default is not None for _, _, default in added), name


@pytest.mark.parametrize("released", RELEASES)
@pytest.mark.parametrize("kind", ["attributes", "flags", "parameters"])
def test_released_names_stay(released, kind):
    today = interface()[kind]
    lost = {name: set(names) - set(today[name]) for name, names in released[kind].items()}
    assert {name: names for name, names in lost.items() if names} == {}


def test_a_method_written_as_documented_still_runs_on_decimals():
    def one_by_one(task):
        return Outcome([schedule_of(task.flat, unbatched_arrangement(task.flat), waits=False)])

    problem = Problem([Machine("M")], [Job(name, [Operation({"M": 0.1})]) for name in "abc"])
    result = answer(new_task(problem, None, Budget()), "one-by-one", one_by_one)
    assert result.best.values == {"makespan": 0.3}


class CooledJob(Job, frozen=True):
    cooling: Annotated[float, Field("duration", "A rule that nothing here knows.")] = 0


def shop(cooling):
    steps = [Operation({"Saw": 2}), Operation({"Oven": 5})]
    jobs = [CooledJob(name, steps, cooling=cooling) for name in "ab"]
    return Problem([Machine("Saw"), Machine("Oven", 2)], jobs)


def declared_supports():
    for module in pkgutil.walk_packages(batchshop.__path__, "batchshop."):
        if not module.name.endswith("__main__"):
            found = vars(import_module(module.name)).values()
            yield from (value for value in found if isinstance(value, Support))


def test_everything_stands_aside_for_an_unknown_rule():
    (makespan,) = objectives = parse_objectives("makespan")
    plain, cooled = flatten(shop(0)), flatten(shop(3))
    supports = set(declared_supports())
    assert sum(support.covers(plain) for support in supports) > 5
    assert not any(support.covers(cooled) for support in supports)
    for flat, expected in ((plain, True), (cooled, False)):
        assert suits(flat, makespan) == can_price(flat, objectives) == expected
        assert keeps_limits(new_task(flat.problem, None, Budget())) == expected
        assert any(bound.value for bound in quick_bounds(flat, {"makespan"})) == expected
    for method in METHODS:
        with pytest.raises(InputError, match="does not support 'cooling'"):
            batchshop.solve(shop(3), method=method)


def test_a_new_field_is_validated_by_its_declaration():
    with pytest.raises(InputError, match="job 'a': cooling is -1"):
        shop(-1)
