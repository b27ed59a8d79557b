import pytest

import batchshop
from batchshop import Hold, InputError, Job, Machine, Operation, Problem, Resource
from batchshop.core.budget import Budget
from batchshop.core.checker.values import measure_schedule
from batchshop.questions.earliest import earliest_end
from batchshop.questions.lateness import Inquest
from batchshop.questions.proposals import proposals
from batchshop.questions.scenarios import problem_if
from batchshop.running.starts import with_start
from batchshop.solving import new_task
from tests.models.planted import problem_of, schedule_of
from tests.support.planting import draw_planted
from tests.support.works import DAY, HOUR, QUICK, order, planned, works


@pytest.fixture(scope="module")
def crowded():
    """Three loads are due on Monday night, and the oven does two a day."""
    problem = works(order("A", 20 * HOUR), order("B", 20 * HOUR), order("C", 21 * HOUR))
    return batchshop.why(problem, planned(problem), **QUICK)


def test_a_late_order_has_its_chain_with_dates(crowded):
    (story,) = crowded.orders
    assert (story.name, story.late_by, story.unavoidable) == ("C", 14 * HOUR, 0)
    assert story.not_before == 11 * HOUR
    assert [(link.since, link.until, link.reason) for link in story.chain] == [
        (0, 6 * HOUR, "for a shift of Oven"),
        (6 * HOUR, 14 * HOUR, "for the machine Oven"),
        (14 * HOUR, 30 * HOUR, "for a shift of Oven"),
    ]
    assert (crowded.cause, crowded.bottleneck) == ("Heat", "Heat")
    assert crowded.utilisations[0][1:3] == (13 * HOUR, 12 * HOUR)
    lines = [" ".join(line.split()) for line in str(crowded).splitlines()]
    assert "Mon 4 Jan 06:00 8 h waits for the machine Oven" in lines
    assert "1 Overtime in Heat, Mon 4 Jan 14:00 to Mon 4 Jan 22:00 14 h 0 2" in lines


def test_each_remedy_is_a_checked_plan_of_its_what_if(crowded):
    assert [own.words[:8] for own in crowded.remedies] == ["Overtime", "A later ", "Another "]
    for remedy in crowded.remedies:
        problem = problem_if(crowded.present, remedy.changes)
        assert problem == remedy.result.problem
        assert batchshop.check(problem, remedy.result) == []
        left = measure_schedule(problem, remedy.result.best)["tardiness"]
        assert remedy.saves == crowded.lateness - left > 0


def test_a_later_date_for_another_order_is_one_that_its_plan_keeps():
    jobs = [order(name, 20 * HOUR, weight=9) for name in "AB"]
    problem = works(*jobs, order("C", 21 * HOUR))
    remedies = batchshop.why(problem, planned(problem), **QUICK).remedies
    (remedy,) = [own for own in remedies if own.words.startswith("A later date")]
    assert remedy.changes[0][5:] == " on 2027-01-05 20:00"
    assert (remedy.late_orders, batchshop.check(remedy.result.problem, remedy.result)) == (0, [])


def test_a_tool_is_blamed_though_the_oven_looks_busier():
    holds = [Hold("Rack", 1, 2, turnaround=3 * HOUR)]
    jobs = (order(name, 20 * HOUR, holds=holds) for name in "AB")
    problem = works(*jobs, resources=[Resource("Rack", 1)])
    inquest = Inquest(problem, plan := planned(problem), 0)
    assert batchshop.why(problem, plan, time_limit=0).cause == "Rack"
    assert proposals(inquest, ["Rack"])[0].change == "add 1 Rack"


def test_what_no_plan_could_avoid_is_put_down_to_the_dates():
    problem = works(order("A", 12 * HOUR, release=10 * HOUR), order("B", 3 * DAY))
    found = batchshop.why(problem, planned(problem), time_limit=0)
    assert (found.cause, found.lateness, found.unavoidable) == ("the dates", 3 * HOUR, 3 * HOUR)
    assert "so no plan avoids 3 h of that" in str(found)


def test_any_order_can_be_traced_through_the_one_that_it_waits_for():
    problem = works(order("A", DAY, release=8 * HOUR), order("B", 3 * DAY, after=["A"]))
    (story,) = batchshop.why(problem, planned(problem), orders="b").orders
    assert story.chain[0].reason == "for its parts: A came last"
    assert [(own.job, own.reason) for own in story.chain[0].behind] == [("A", "for material")]


def test_lots_that_must_take_turns_count_in_the_proof():
    lots = [order(f"A/{number}", DAY, order="A") for number in (1, 2, 3)]
    found = batchshop.why(problem := works(*lots), planned(problem), time_limit=0)
    assert found.orders[0].not_before == found.orders[0].done == DAY + 11 * HOUR


@pytest.mark.parametrize("seed", range(60))
def test_no_valid_plan_has_any_lots_done_before_their_earliest_end(seed):
    planted = draw_planted(seed)
    problem, plan = problem_of(planted.content), schedule_of(planted.plan)
    ends = {member: batch.end for batch in plan.batches for member in batch.operations}
    until = sorted(ends.values())[len(ends) // 3] if seed % 2 else None
    flat = with_start(new_task(problem, None, Budget()), plan, until).flat
    for length in {len(job.operations) for job in problem.jobs}:
        alike = [job for job in problem.jobs if len(job.operations) == length]
        alike.sort(key=lambda job: ends[job.name, length])
        for count in range(1, len(alike) + 1):
            assert earliest_end(flat, alike[:count]) <= ends[alike[count - 1].name, length] + 1e-6


def test_a_plan_that_no_longer_fits_is_refused_with_the_cure(crowded):
    down = problem_if(crowded.present, "down Oven for 1 day")
    with pytest.raises(InputError, match=r"does not fit the problem.*Replan first"):
        batchshop.why(down, crowded.present.plan)
    with pytest.raises(InputError, match=r"no order 'X'"):
        batchshop.why(crowded.present.problem, crowded.present.plan, orders=["X"])


def test_finished_work_on_a_machine_that_has_gone_is_still_explained():
    steps = [Operation({"Saw": HOUR}, label="10"), Operation({"Bench": HOUR}, label="20")]
    jobs = [Job(name, steps, due=HOUR) for name in "AB"]
    before = Problem([Machine("Saw"), Machine("Bench")], jobs, objectives=["tardiness"])
    today = Problem([Machine("Bench")], [job.replace(operations=steps[1:]) for job in jobs])
    plan = batchshop.solve(
        today, "tardiness", start=planned(before), freeze_until=2 * HOUR, **QUICK
    )
    assert [story.late_by for story in batchshop.why(today, plan, time_limit=0).orders] == [120, 60]


def test_a_bare_schedule_is_explained_like_its_result(crowded):
    present = crowded.present
    plan = batchshop.Schedule(present.solution.batches)
    assert batchshop.why(present.problem, plan, time_limit=0).orders == crowded.orders
