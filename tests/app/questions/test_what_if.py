import pytest

import batchshop
from batchshop import InputError, Resource
from batchshop.experiments.store import RunRecord
from batchshop.instances.json_files import result_to_json
from batchshop.questions.comparing import Comparison, Scenario
from batchshop.questions.present import Present
from batchshop.questions.scenarios import problem_if
from tests.support.works import DAY, DAYS, HOUR, QUICK, order, planned, works


@pytest.fixture(scope="module")
def present():
    crew = Resource(
        "Night crew",
        2,
        [(0, 0), *((t, n) for own in DAYS for t, n in zip(own, (2, 0), strict=True))],
    )
    jobs = order("A", 20 * HOUR), order("B/1", DAY, order="B"), order("B/2", 2 * DAY, order="B")
    problem = works(*jobs, order("C to go", 5 * DAY, after=["A"]), resources=[crew])
    oven, bench = problem.machines
    problem = problem.replace(machines=[oven.replace(uses={"Night crew": 1}), bench])
    return Present.of(problem, planned(problem), "Mon 07:00")


@pytest.mark.parametrize(
    ("words", "span"),
    [
        ("down Oven for 8 h", (7 * HOUR, 15 * HOUR)),
        ("Down  heat from Tue 06:00 for 3 days", (30 * HOUR, 102 * HOUR)),
        ("down Oven from Fri to Mon 6:00", (4 * DAY, 7 * DAY + 6 * HOUR)),
        ("down Oven from 2027-01-05 06:00 until Wed 6 Jan 08:30", (30 * HOUR, 56.5 * HOUR)),
    ],
)
def test_a_breakdown_in_any_of_its_forms(present, words, span):
    assert problem_if(present, words).machines[0].downtime == (span,)


def test_a_shift_joins_the_hours_and_brings_its_staff(present):
    problem = problem_if(present, "add shift Oven from Mon 14:00 for 8 h")
    assert problem.machines[0].available[:2] == ((6 * HOUR, 22 * HOUR), DAYS[1])
    assert problem.resources[0].levels[1:4] == ((6 * HOUR, 2), (14 * HOUR, 2), (22 * HOUR, 0))
    more = problem_if(present, "add 1 night crew").resources[0]
    assert (more.capacity, more.levels[:3]) == (3, ((0, 0), (6 * HOUR, 3), (14 * HOUR, 0)))


def test_a_new_machine_takes_the_same_steps_and_has_no_past(present):
    problem = problem_if(present, "down Oven for 1 d; add machine like Oven; add machine Oven")
    assert list(problem.jobs[0].operations[0].times) == ["Oven", "Oven (new)", "Oven (new 2)"]
    assert problem.machines[2].downtime == ((0, 7 * HOUR),)


def test_orders_are_dropped_redated_and_added(present):
    changes = (
        "drop A; due B on Wed 14:00; release C to go on Tue; add order 250 of gear due Fri as N"
    )
    with pytest.warns(batchshop.Notice):
        jobs = {job.name: job for job in problem_if(present, changes).jobs}
    assert list(jobs) == ["B/1", "B/2", "C to go", "N/1", "N/2", "N/3"]
    assert {jobs[name].due for name in ("B/1", "B/2")} == {62 * HOUR}
    assert (jobs["C to go"].release, jobs["C to go"].after) == (DAY, ())
    assert [(job.size, job.release, job.due) for job in jobs.values()][3:] == [
        (size, 7 * HOUR, 4 * DAY) for size in (84, 83, 83)
    ]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("down Ovn for 1 h", "'down Ovn for 1 h': there is no machine or work centre 'Ovn'. Did"),
        ("down Oven", "Write it as in 'down MACHINE from DATE to DATE'."),
        ("down Oven for ever", "'ever' is no length of time"),
        ("down Oven from Mon 01:00 to Mon 02:00", "before the freeze"),
        ("down Oven from Tue 6 Jan for 1 h", "Check the day of the week"),
        ("add shift Bench for 8 h", "open and staffed then anyway"),
        ("add 1 Rack", "no tool or resource 'Rack'"),
        ("add order 5 of Bolt", "no order is for 'Bolt'"),
        ("add order 0 of Gear", "Give a number above 0"),
        ("add order 5 of Gear as B", "there is an order 'B' already"),
        ("drop A; drop B; drop C to go", "no order would be left"),
        ("", "this is no change"),
    ],
)
def test_bad_words_name_the_change_and_the_cure(present, words, message):
    with pytest.raises(InputError) as error:
        problem_if(present, words)
    assert message in str(error.value)


def test_scenarios_are_solved_from_the_plan_and_keep_its_past(present):
    doomed = present.problem.replace(
        jobs=[*present.problem.jobs, order("Rush", DAY, finish_by=9 * HOUR)]
    )
    scenarios = {"broken": "down Oven from Mon 10:00 for 2 days", "doomed": doomed}
    found = batchshop.what_if(
        present.problem, present.plan, scenarios, freeze_until="Mon 07:00", seeds=2, **QUICK
    )
    control, broken, impossible = found.scenarios
    assert (control.figures["changes"], control.figures["late orders"]) == ([0, 0], [0, 0])
    assert batchshop.check(broken.problem, broken.result) == []
    assert broken.result.best.batches[0] == present.solution.batches[0]
    assert broken.late == ["B"]
    assert impossible.result.status == "infeasible"
    assert "1: Now late: B. No plan has under" in str(found)
    assert "2: No schedule exists: that is proven." in str(found)


def test_a_difference_within_the_seeds_noise_is_marked(present):
    def text(*values):
        rows = [
            Scenario(f"S{k}", present.problem, None, {"tardiness": own})
            for k, own in enumerate(values)
        ]
        return str(Comparison(present, "tardiness", rows))

    said = text([10, 30], [20, 25], [40, 50])
    assert ("20 min~" in said, "40 min~" in said) == (True, False)
    assert [line[:12] for line in said.splitlines() if "noise in" in line] == ["Rows 0 and 1"]
    assert "One seed cannot tell" in text([10], [20])


def test_ctrl_c_leaves_the_runs_that_have_ended(present, monkeypatch):
    def interrupted(orders, groups):
        yield next(iter(orders)), (RunRecord("optimal"), result_to_json(present.plan))
        raise KeyboardInterrupt

    monkeypatch.setattr("batchshop.questions.replans.run_locally", interrupted)
    with pytest.warns(batchshop.Notice, match="stopped early"):
        found = batchshop.what_if(present.problem, present.plan, "drop A")
    assert found.scenarios[0].figures["late orders"] == [0]
    assert "1: It was not yet solved." in str(found)
