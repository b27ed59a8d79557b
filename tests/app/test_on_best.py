"""A solve shows its better plans as they come, and remembers its values and bounds."""

import itertools
import json
import pickle
import threading

import pytest

import batchshop
from batchshop import InputError
from batchshop.core.budget import Budget
from batchshop.core.task import Outcome
from batchshop.heuristics.runtime.compiling import Entry
from batchshop.methods import choose
from batchshop.models.arrangement import schedule_of, unbatched_arrangement
from batchshop.running.lookout import Lookout
from batchshop.solving import answer, new_task
from benchmarks.job_shops import job_shop

SHOP = batchshop.generate("arrivals", jobs=40)
ENDLESS = {"time_limit": 250, "workers": 1}


def values(result):
    return [tuple(solution.values.values()) for solution in result.solutions]


@pytest.mark.parametrize(
    "method", ["auto", "search", "cpsat", "mode-mpc:generations=0", "nsga2:generations=0"]
)
def test_true_ends_the_solve_with_a_plan_that_is_no_worse(method):
    shown = []
    result = batchshop.solve(
        SHOP, "energy", method=method, on_best=lambda best: shown.append(best) or True, **ENDLESS
    )
    (first,) = shown
    assert batchshop.check(SHOP, first) == batchshop.check(SHOP, result) == []
    assert result.status == "feasible"
    assert 0 < first.lower_bounds["energy"] <= values(result)[0][0] <= values(first)[0][0]


@pytest.mark.parametrize("objectives", ["energy", ["makespan", "energy"]])
def test_watching_changes_no_counted_result_and_ends_with_it(objectives, tmp_path):
    shown, settings = [], {"method": "mode-mpc", "iterations": 60, "workers": 1}

    def save(best):
        shown.append(best)
        return best.write(tmp_path / "best.json")  # true, but not True

    watched = batchshop.solve(SHOP, objectives, on_best=save, **settings)
    plain = batchshop.solve(SHOP, objectives, **settings)
    assert watched.replace(seconds=0) == plain.replace(seconds=0)
    assert len({watched.replace(seconds=0), plain.replace(seconds=0)}) == 1
    assert values(shown[-1])[0] == values(plain)[0]
    assert all(values(a) != values(b) for a, b in itertools.pairwise(shown))
    assert batchshop.check(SHOP, batchshop.read_result(tmp_path / "best.json", SHOP)) == []
    assert plain.history
    assert "history" not in json.loads(plain.write(tmp_path / "plain.json").read_text())


def test_an_exception_in_the_callback_carries_the_plan():
    with pytest.raises(ZeroDivisionError) as caught:
        batchshop.solve(SHOP, "energy", method="search", on_best=lambda _: 1 / 0, **ENDLESS)
    assert caught.value.best_so_far.best
    assert batchshop.check(SHOP, caught.value.best_so_far) == []


def test_only_valid_plans_are_shown_in_the_users_numbers_and_none_is_lost():
    job = batchshop.Job("a", [batchshop.Operation({"M": 0.1})])
    problem = batchshop.Problem([batchshop.Machine("M")], [job, job.replace(name="b")])
    shown, has_shown = [], threading.Event()

    def forgetful(task):
        plan = schedule_of(task.flat, unbatched_arrangement(task.flat), waits=False)
        task.scoreboard.keep(lambda: [plan.replace(batches=plan.batches[:1]), plan])
        has_shown.wait()
        return Outcome([])

    lookout = Lookout(lambda best: shown.append(best) or has_shown.set())
    result = answer(new_task(problem, None, Budget()), "forgetful", forgetful, lookout=lookout)
    assert list(map(values, shown)) == [values(result)] == [[(0.2,)]]


def test_on_best_must_be_a_function():
    with pytest.raises(InputError, match="on_best is 'print'"):
        batchshop.solve(SHOP, on_best="print")


@pytest.mark.parametrize(("method", "spent"), [("mode-mpc:evaluations=900", 900), ("search", None)])
def test_the_history_closes_in_on_the_result_and_is_saved(method, spent, tmp_path):
    result = batchshop.solve(SHOP, "energy", method=method, time_limit=9 if spent else 0.3)
    seconds, _, found, bounds, evaluations = map(list, zip(*result.history, strict=True))
    assert found[0] is None
    found = [value for value in found if value is not None]
    assert (seconds, found, bounds) == (sorted(seconds), sorted(found)[::-1], sorted(bounds))
    assert len(found) > 1
    end = result.seconds, "energy", *values(result)[0], result.lower_bounds["energy"], spent
    assert result.history[-1] == end
    assert evaluations == (sorted(evaluations) if spent else [None] * len(seconds))
    saved = batchshop.read_result(result.write(tmp_path / "result.json"), SHOP)
    assert saved.history == pickle.loads(pickle.dumps(result)).history == result.history


def test_reading_the_plans_of_a_search_with_resources_runs_no_kernel(monkeypatch):
    crewed = job_shop(6, 4, seed=1)
    machines = [machine.replace(uses={"Crew": 1}) for machine in crewed.machines]
    crewed = crewed.replace(machines=machines, resources=[batchshop.Resource("Crew", 2)])
    boards, calls = [], []

    def searched(task):
        boards.append(task.scoreboard)
        return choose("search").load()(task)

    answer(new_task(crewed, "makespan", Budget(iterations=2000)), "search", searched)
    monkeypatch.setattr(Entry, "__call__", lambda entry, *_: calls.append(entry))
    assert {tuple(batchshop.check(crewed, plan)) for plan in boards[0].kept()} == {()}
    assert calls == []
