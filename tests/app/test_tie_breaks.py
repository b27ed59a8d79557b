import pytest

import batchshop
from batchshop import InputError, Job, Machine, Operation, Problem


def shop(**settings):
    """The long job sets the makespan. The others are late together, and cost more apart."""
    jobs = [Job("long", [Operation({"Saw": 30})])]
    jobs += [Job("early", [Operation({"Oven": 5})], due=5)]
    jobs += [Job(name, [Operation({"Oven": 5})], release=3 * k) for k, name in enumerate("xyz", 1)]
    return Problem([Machine("Saw"), Machine("Oven", 4, power=2)], jobs, **settings)


def solved(problem, **settings):
    result = batchshop.solve(problem, **{"iterations": 20_000, "workers": 1} | settings)
    assert (result.status, result.best.values) == ("optimal", {"makespan": 30})
    assert batchshop.check(problem, result) == []
    return result


@pytest.mark.parametrize("method", ["auto", "search", "cpsat", "mip"])
def test_by_default_lateness_and_then_energy_break_ties(method):
    assert solved(shop(), method=method).best.then == {"tardiness": 0, "energy": 20}


def test_the_argument_wins_over_the_field_and_the_field_over_the_default():
    problem = shop(then=["energy", "tardiness"])
    assert solved(problem).best.then == {"energy": 10, "tardiness": 9}
    assert solved(problem, then="busy_time").best.then == {"busy_time": 35}
    assert solved(problem, then="none").best.then == {}


def test_a_tariff_takes_the_place_of_energy():
    assert solved(shop(tariff=[(0, 3), (20, 1)])).best.then == {"tardiness": 0, "energy_cost": 40}


def test_a_wrong_tie_break_value_fails_the_check(tmp_path):
    result = solved(shop())
    result.write(tmp_path / "plan.json")
    assert batchshop.read_result(tmp_path / "plan.json", shop()).best == result.best
    forged = result.replace(solutions=[result.best.replace(then={"energy": 19})])
    assert batchshop.check(shop(), forged) == ["energy is 20, but is reported as 19"]


def test_changes_need_a_start():
    with pytest.raises(InputError, match="'changes' counts from a plan"):
        batchshop.solve(shop(), "makespan+changes")
