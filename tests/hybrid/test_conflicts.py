"""With no schedule, the notes name the few jobs and rules that clash, and a cure that works."""

import random

import pytest

import batchshop
from batchshop import Batch, Job, Machine, Operation, Problem, Schedule, Setup
from batchshop.core.budget import Budget
from batchshop.core.flat.flattening import flatten
from batchshop.hybrid import conflicts
from batchshop.hybrid.subproblems import Part
from batchshop.models.bounds.hours import ends_alone
from batchshop.running.scaling import in_whole_numbers
from batchshop.running.starts import with_start
from batchshop.solving import new_task
from tests.models.agreement import problem_of, start_of
from tests.support.cases import draw_case


def flat_of(problem, *start):
    task = new_task(problem, None, Budget())
    return in_whole_numbers(with_start(task, *start) if start else task).flat


def reason_for(problem, *start):
    sentences = []
    conflicts._narrow(sentences.append, Budget(600), flat_of(problem, *start))
    return sentences[-1]


def quench_shop(**limits):
    """Both hot loads end at 2.5, and the tank cannot take the second within its wait."""
    machines = [Machine("F1"), Machine("F2"), Machine("Tank"), Machine("Saw")]
    quench = Operation({"Tank": 0.5}, label="20", **limits)
    jobs = [Job(f"Cold{k}", [Operation({"Saw": 1})], finish_by=20) for k in range(3)]
    for furnace in ("F1", "F2"):
        heat = Operation({furnace: 2.5}, label="10")
        jobs.append(Job(f"Hot{furnace}", [heat, quench], release=6))
    shifts = [machine.replace(available=[(6, 8.5)]) for machine in machines[:2]]
    return Problem([*shifts, *machines[2:]], jobs, starts_at="2027-01-04T00:00", time_unit="h")


def test_names_the_jobs_and_the_least_cure_in_the_users_units():
    result = batchshop.solve(quench_shop(max_wait=0.25), method="cpsat", time_limit=600, workers=1)
    assert (result.status, *result.notes) == (
        "infeasible",
        "jobs 'HotF1', 'HotF2': they cannot all be placed under 'available' on 'F1', 'F2'; "
        "'max_wait' 15 min for 'HotF1' step 20, 'HotF2' step 20. They fit with 'max_wait' 30 min "
        "for 'HotF1' step 20, or with 'max_wait' 30 min for 'HotF2' step 20. "
        "Else loosen a rule, or take a job out.",
    )


def test_names_a_pin_and_the_freeze():
    jobs = [Job(name, [Operation({"M": 4})]) for name in ("Done", "Pinned", "Later")]
    plan = Schedule([Batch("M", 5 * k, 5 * k + 4, [(job.name, 1)]) for k, job in enumerate(jobs)])
    rush = Job("Rush", [Operation({"M": 3})], finish_by=8)
    reason = reason_for(Problem([Machine("M")], [*jobs, rush]), plan, 2, ["Pinned"])
    assert reason.startswith(
        "jobs 'Pinned', 'Rush': they cannot all be placed from 2 on under 'finish_by' 8 for "
        "'Rush'; the pin of 'Pinned' ('M', 5). They fit with 'finish_by' 12 for 'Rush'."
    )


def test_finds_a_clash_of_a_few_orders_in_a_plant():
    plant = batchshop.generate("plant", jobs=150)
    flat = flatten(plant)
    alone = ends_alone(flat)[flat.jobs.last].tolist()
    rushed = sorted(range(len(alone)), key=lambda k: (alone[k], -plant.jobs[k].size))[:8]
    jobs = [j.replace(finish_by=alone[k]) if k in rushed else j for k, j in enumerate(plant.jobs)]
    reason = reason_for(plant.replace(jobs=jobs))
    named = [k for k, job in enumerate(jobs) if repr(job.name) in reason]
    assert 2 <= len(named) <= 4
    assert set(named) <= set(rushed)
    assert "'finish_by'" in reason


def bridged_by_a_companion():
    """Alone, A leaves the oven too early for the saw's shift. In B's load it stays longer."""
    machines = [
        Machine("Oven", 2, available=[(0, 0)], breaks="run"),
        Machine("Saw", available=[(9, 12)]),
    ]
    route = [Operation({"Oven": 3}), Operation({"Saw": 1}, max_wait=0)]
    return Problem(machines, [Job("A", route), Job("B", [Operation({"Oven": 9})])])


def bridged_by_a_family():
    machine = Machine("M", setups=[Setup("x", "a", 50)], initial_family="x")
    jobs = [Job(name, [Operation({"M": 1})], family=name.lower(), finish_by=5) for name in "AB"]
    return Problem([machine], jobs)


@pytest.mark.parametrize("problem", [bridged_by_a_companion(), bridged_by_a_family()])
def test_a_job_that_needs_anothers_help_is_no_clash(problem):
    budget = Budget(600)
    assert conflicts._is_impossible(
        Part.of(flatten(problem.replace(jobs=problem.jobs[:1])), ["A"]), budget
    )
    assert not conflicts._is_impossible(Part.of(flatten(problem), ["A"]), budget)


@pytest.mark.filterwarnings("ignore::batchshop.Notice")
def test_no_part_of_a_possible_shop_is_impossible():
    cases = [case for case in map(draw_case, range(120)) if case.has["plant"] and case.truth()]
    assert len(cases) > 40
    for number, case in enumerate(cases):
        flat = flat_of(problem_of(case), *start_of(case))
        if len(names := conflicts._open_jobs(flat)) > 1:
            some = random.Random(number).sample(names, len(names) - 1)
            assert not conflicts._is_impossible(Part.of(flat, some), Budget(600))
