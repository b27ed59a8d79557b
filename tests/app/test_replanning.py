import pytest

import batchshop
from batchshop import Job, Machine, Maintenance, Notice, Operation, Problem, Setup


def job(name, family="a", **more):
    return Job(name, [Operation({"A": 10, "B": 12})], size=6, family=family, **more)


def shop(names="pqrstu", **oven):
    setups = [Setup("a", "b", 3, 1), Setup("b", "a", 4, 1)]
    machines = [
        Machine("A", 10, maintenance=Maintenance(25, 5), setups=setups, initial_family="a", **oven),
        Machine("B", 10),
    ]
    return Problem(machines, [job(name, "ab"[ord(name) % 2]) for name in names])


@pytest.fixture(scope="module")
def plan():
    return batchshop.solve(shop(), iterations=20_000)


@pytest.mark.parametrize("method", ["search", "cpsat", "mip"])
def test_what_has_begun_stays_and_the_rest_waits(plan, method):
    changed = shop("pqrstuvw")
    result = batchshop.solve(changed, method=method, start=plan, freeze_until=15, iterations=300)
    begun = [batch for batch in plan.best.batches if batch.start < 15]
    assert begun
    assert [batch for batch in result.best.batches if batch.start < 15] == begun
    assert "2 are new: 'v', 'w'." in [note.replace("'w', 'v'", "'v', 'w'") for note in result.notes]


def test_a_machine_that_goes_down_takes_no_more_work(plan):
    changed = shop(available=[(0, 14)])
    result = batchshop.solve(changed, start=plan, freeze_until=5, iterations=20_000)
    assert [b.end <= 14 for b in result.best.batches if b.machine == "A"] == [True]
    assert any("moved to another machine" in note for note in result.notes)
    assert any(note.startswith("The start needed repair") for note in result.notes)


def test_a_cancelled_job_is_reported(plan):
    last = plan.best.batches[-1].operations[0][0]
    changed = shop("pqrstu".replace(last, ""))
    result = batchshop.solve(changed, start=plan, freeze_until=1, iterations=2000)
    assert f"1 are cancelled: {last!r}." in result.notes


def test_a_past_that_the_changed_problem_forbids_still_stands(plan):
    with pytest.warns(Notice, match="lies in none of the machine's windows"):
        result = batchshop.solve(
            shop(available=[(50, 99)]), start=plan, freeze_until=5, iterations=2000
        )
    assert batchshop.check(result.problem, result) == []
    assert result.best.batches[0].start == 0
    assert batchshop.check(result.problem, result.best) != []


def test_a_job_that_no_window_holds_is_named():
    problem = Problem(
        [Machine("A", available=[(0, 9), (20, 28)])], [Job("long", [Operation({"A": 10})])]
    )
    result = batchshop.solve(problem)
    assert result.status == "infeasible"
    assert result.notes[0].startswith("job 'long', step 1")
    assert "'available'" in result.notes[0]


@pytest.mark.parametrize("bystanders", [0, 25])
def test_jobs_that_only_a_solver_can_tell_do_not_fit_are_named(bystanders):
    machines = [Machine("A", available=[(0, 10), (20, 30)]), Machine("B")]
    jobs = [Job(name, [Operation({"A": 6})]) for name in "xyz"]
    jobs += [Job(f"other {n}", [Operation({"B": 1})]) for n in range(bystanders)]
    result = batchshop.solve(Problem(machines, jobs), time_limit=200)
    assert result.status == "infeasible"
    assert result.notes[0].startswith("jobs 'x', 'y', 'z'")
    assert "'available'" in result.notes[0]


def test_a_start_that_is_no_plan_is_refused():
    with pytest.raises(batchshop.InputError, match="Give a Result or a Schedule"):
        batchshop.solve(batchshop.read("foundry"), start=3)
