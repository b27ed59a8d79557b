"""Any valid plan of a section fits back into the whole, and gains the whole what it gains there.

python -m tests.heuristics.driver.test_sections CASES
"""

import math
import random
import sys
import warnings

import numpy as np
import pytest

import batchshop
from batchshop import Job, Machine, Notice, Operation, Problem, Resource
from batchshop.core.budget import Budget
from batchshop.core.checker.tasks import faults_of
from batchshop.core.flat.flattening import flatten
from batchshop.heuristics.driver.placement import Placement
from batchshop.heuristics.driver.sections import lines
from batchshop.heuristics.driver.sections import search as sections
from batchshop.heuristics.driver.sections.cutting import separate_parts, spans_of
from batchshop.heuristics.driver.sections.rounds import task_of, values_of
from batchshop.heuristics.driver.sections.section import Section
from batchshop.heuristics.engines.timetabling import search as timetabling
from batchshop.heuristics.parameters import SearchParameters
from batchshop.running.scaling import in_whole_numbers
from batchshop.running.starts import with_start
from batchshop.solving import new_task
from tests.support.sections import copies, planted_without

OBJECTIVES = ["flow_time+setup_cost", "energy_cost+tardiness", "order_tardiness+busy_time"]


def faults_after_a_section(seed):
    """Cut a planted plan anywhere, search the section, and put it back. None if nothing changed."""
    problem, _, plan = planted_without(seed, "maintenance deterioration")
    rng = random.Random(seed)
    times = sorted(batch.start for batch in plan.batches)
    until = times[len(times) // 5] if rng.random() < 0.3 else None
    objective = rng.choice(OBJECTIVES) + "+changes" * (rng.random() < 0.2)
    machines = [own.replace(idle_power=0) for own in problem.machines]
    task = new_task(problem.replace(machines=machines), objective, Budget(99, 3000, seed))
    if faults_of(task, plan):
        return None
    with warnings.catch_warnings(action="ignore", category=Notice):
        task = in_whole_numbers(with_start(task, plan, until))
    if not (task.starts and sections.is_additive(task)):
        return None
    flat, whole = task.flat, Placement.of(task.flat, task.starts[0])
    cuts = list(spans_of(flat, whole, np.arange(len(problem.jobs)), flat.operation_count // 3, []))
    cut = rng.choice(cuts)
    section = Section(task, whole, cut.operations(flat, whole), cut)
    part, start = task_of(section, task, task.budget), section.schedule_of(whole)
    if faults_of(part, start):
        return None
    found = timetabling.search(part.replace(starts=[start])).schedules[0]
    gain = values_of(part, start)[0] - values_of(part, found)[0]
    if not (gain and section.enter(found, whole)):
        return None
    if faults := faults_of(task, after := whole.schedule(flat)):
        return faults
    true = values_of(task, task.starts[0])[0] - values_of(task, after)[0]
    return [] if math.isclose(gain, true, abs_tol=1e-6) else [f"gains {true}, not {gain}"]


def test_a_sections_plan_fits_back_under_every_rule():
    faults = {seed: faults_after_a_section(seed) for seed in range(120)}
    assert {seed: own for seed, own in faults.items() if own} == {}
    assert sum(own == [] for own in faults.values()) >= 15


def test_parts_are_tied_by_machines_links_and_resources():
    def job(name, machine, **more):
        return Job(name, [Operation({machine: 1}, uses=more.pop("uses", None))], **more)

    jobs = [job("A", "1"), job("B", "1"), job("C", "2", after=["B"]), job("D", "3")]
    jobs += [job("E", "4", uses={"Crew": 1}), job("F", "5")]
    machines = [*map(Machine, "1234"), Machine("5", uses={"Crew": 1})]
    problem = Problem(machines, jobs, resources=[Resource("Crew", 1)])
    assert separate_parts(flatten(problem)).tolist() == [0, 0, 0, 1, 2, 2]


def small_fab():
    return batchshop.generate("fab", seed=1, jobs=20, machines=6)


def solved(problem, objective=None, **settings):
    size = settings.pop("size", small_fab().operation_count)
    method = f"search:section_operations={size}"
    settings = {"iterations": 300_000, "workers": 2} | settings
    return batchshop.solve(problem, objective, method=method, **settings)


def test_cuts_fall_between_copies_that_never_meet():
    problem = copies(small_fab(), 6, gap=5000)
    flat = flatten(problem)
    plan = Placement.of(flat, batchshop.solve(problem, method="dispatch").best)
    cuts = spans_of(flat, plan, np.arange(120), round(1.2 * flat.operation_count / 6), [])
    assert [len(cut.operations(flat, plan)) for cut in cuts] == [flat.operation_count / 6] * 6


@pytest.mark.parametrize("layout", [{"gap": 5000}, {"apart": True}])
def test_copies_are_searched_in_sections_and_repeatably(layout):
    problem, alone = copies(small_fab(), 6, **layout), solved(small_fab(), iterations=50_000)
    first, second = solved(problem), solved(problem)
    assert first.found_by == {"tardiness": sections.FINDER}
    assert first.best == second.best
    assert first.best.values["tardiness"] < 6.6 * alone.best.values["tardiness"]


def test_separate_parts_share_the_makespan():
    problem = copies(small_fab(), 6, apart=True)
    alone = solved(small_fab(), "makespan", iterations=50_000).best.values["makespan"]
    assert solved(problem, "makespan").best.values["makespan"] < 1.1 * alone


def cheap_at_night(seed):
    """Two lathes, with room for all the work after the dear first half of their hours."""
    rng, names = random.Random(seed), ("A", "B")
    machines = [Machine(name, power=1, available=[(0, 2000)]) for name in names]
    jobs = [Job(f"J{k}", [Operation(dict.fromkeys(names, rng.randint(1, 8)))]) for k in range(200)]
    return Problem(machines, jobs, objectives=["energy_cost"], tariff=[(0, 9), (1000, 1)])


@pytest.mark.parametrize(("steps", "finish_by"), [(1, None), (1, 2000), (2, None)])
def test_work_moves_to_cheap_hours_beyond_its_own_span(steps, finish_by):
    problem = cheap_at_night(1)
    jobs = [
        job.replace(operations=[*job.operations] * steps, finish_by=finish_by)
        for job in problem.jobs[: 200 // steps]
    ]
    problem = problem.replace(jobs=jobs)
    early = batchshop.solve(problem, "flow_time", method="dispatch")
    work = sum(step.times["A"] for job in jobs for step in job.operations)
    result = solved(problem, size=40, iterations=30_000, start=early, then="none")
    assert result.best.values["energy_cost"] == work


@pytest.mark.parametrize("objective", ["makespan", "energy", "flow_time"])
def test_lone_steps_without_due_dates_are_searched_as_in_a_small_shop(objective):
    problem = batchshop.generate("arrivals", seed=2, jobs=600, machines=4)
    cut, whole = (solved(problem, objective, size=size, then="none") for size in (100, 0))
    assert cut.best == whole.best


def test_a_wide_plant_is_dealt_into_like_lines():
    problem = copies(batchshop.generate("plant", jobs=12, tightness=400), 10, twins=10)
    result = solved(problem, size=40, iterations=20_000, then="none")
    assert result.found_by == {"tardiness": lines.FINDER}
    machines = {job.name: set() for job in problem.jobs}
    for batch in result.best.batches:
        for name, _ in batch.operations:
            machines[name].add(batch.machine)
    hardened = [
        {int(m.split(".")[1]) // 5 for m in own if "HF" in m or "QT" in m}
        for own in machines.values()
    ]
    assert {len(own) for own in hardened} <= {0, 1}
    assert abs(hardened.count({0}) - hardened.count({1})) <= 2


def test_a_timely_plant_saves_as_much_energy_as_without_lines():
    problem = batchshop.generate("plant", seed=3, jobs=200, lines=10)
    dealt, whole = (solved(problem, size=size, iterations=20_000) for size in (100, 0))
    assert dealt.found_by == {"tardiness": lines.FINDER}
    assert dealt.best.then["energy"] <= 1.01 * whole.best.then["energy"]


def test_a_rules_timely_plan_costs_a_large_plant_no_energy():
    problem = batchshop.generate("plant", seed=3, jobs=750, lines=5)
    ruled, built = (
        batchshop.solve(problem, method=method, iterations=20_000, workers=1)
        for method in ("search", "search:rule_share=0")
    )
    assert ruled.found_by == {"tardiness": "dispatching"}
    assert ruled.best.then["energy"] <= 1.01 * built.best.then["energy"]


def test_a_crew_keeps_a_wide_shop_whole():
    problem = copies(batchshop.generate("plant", jobs=12), 10, twins=10)
    manned = [own.replace(uses={"Crew": 1}) for own in problem.machines]
    shops = [problem, problem.replace(machines=manned, resources=[Resource("Crew", 99)])]
    parameters = SearchParameters(section_operations=40)
    tasks = [new_task(shop, None, Budget(), None, parameters) for shop in shops]
    assert list(map(lines.suits, tasks)) == [True, False]


if __name__ == "__main__":
    outcomes = [faults_after_a_section(seed) for seed in range(int(sys.argv[1]))]
    print([(seed, own) for seed, own in enumerate(outcomes) if own], outcomes.count([]), "changed")
