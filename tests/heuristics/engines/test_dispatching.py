"""Dispatching keeps the rules that it claims, waits for a fuller batch, and is a fair baseline."""

import warnings

import pytest

import batchshop
from batchshop import Job, Machine, Notice, Operation, Problem, Setup
from batchshop.core.budget import Budget
from batchshop.core.checker.tasks import faults_of
from batchshop.core.checker.values import measure_schedule
from batchshop.heuristics.engines.dispatching import search as dispatching
from batchshop.running.scaling import in_whole_numbers
from batchshop.solving import new_task
from tests.support.sections import planted_without

OTHER_RULES = "maintenance deterioration uses capacities min_load holds after wait_limits blocks"


def starts(problem, objective, rule="atc"):
    plan = batchshop.solve(problem, objective, method=f"dispatch:rule={rule}").best
    return {name: batch.start for batch in plan.batches for name, _ in batch.operations}


def test_every_whole_plan_of_a_shop_that_it_knows_is_valid():
    whole = 0
    for seed in range(60):
        problem, objective, _ = planted_without(seed, OTHER_RULES)
        task = in_whole_numbers(new_task(problem, objective, Budget(99, 8000, seed)))
        if dispatching.is_exact(task) and (played := dispatching.by_best_rule(task, 8)).is_whole:
            assert faults_of(task, played.placement.schedule(task.flat)) == [], seed
            whole += 1
    assert whole >= 12


@pytest.mark.parametrize("name", ["foundry", "plant", "autoclaves", "dye-house"])
@pytest.mark.parametrize("rule", ["atc", "fifo"])
def test_what_the_rule_does_not_know_is_mended(name, rule):
    problem = batchshop.read(name)
    result = batchshop.solve(problem, problem.objectives[0], method=f"dispatch:rule={rule}")
    assert result.best
    assert batchshop.check(problem, result) == []


def test_a_replan_keeps_its_past():
    problem = batchshop.read("plant")
    first = batchshop.solve(problem, method="dispatch")
    with warnings.catch_warnings(action="ignore", category=Notice):
        again = batchshop.solve(
            problem.replace(jobs=problem.jobs[:-1]),
            method="dispatch",
            start=first,
            freeze_until=900,
        )
    assert again.frozen_until == 900
    assert batchshop.check(again.problem, again) == []


@pytest.mark.parametrize(("arrival", "start"), [(1, 1), (9, 0)])
def test_a_batch_waits_for_an_arrival_only_if_that_pays(arrival, start):
    jobs = [
        Job(name, [Operation({"Oven": 10})], release=at) for name, at in [("A", 0), ("B", arrival)]
    ]
    assert starts(Problem([Machine("Oven", 2)], jobs), "flow_time")["A"] == start


def test_the_urgent_job_goes_first_unless_the_rule_is_first_come():
    jobs = [
        Job("First", [Operation({"M": 5})], due=5),
        Job("Patient", [Operation({"M": 5})], release=1, due=99),
        Job("Urgent", [Operation({"M": 5})], release=2, due=10),
    ]
    problem = Problem([Machine("M")], jobs)
    assert [starts(problem, "tardiness", rule)["Urgent"] for rule in ("atc", "fifo")] == [5, 10]


def test_a_step_is_held_until_the_next_can_follow_in_time():
    machines = [Machine("Furnace"), Machine("Quench", available=[(20, 99)])]
    steps = [Operation({"Furnace": 5}), Operation({"Quench": 1}, max_wait=2)]
    task = new_task(Problem(machines, [Job("A", steps)]), None, Budget())
    assert dispatching.by_rule(task, False).placement.start.tolist() == [13, 20]


def test_a_wait_that_can_never_be_kept_ends_the_play():
    machine = Machine("M", setups=[Setup("a", "b", 9)])
    steps = [Operation({"M": 1}, family="a"), Operation({"M": 1}, family="b", max_wait=2)]
    task = new_task(Problem([machine], [Job("A", steps)]), None, Budget())
    assert not dispatching.by_rule(task, False).is_whole


def test_the_most_urgent_job_is_seen_at_the_end_of_a_long_queue():
    jobs = [Job(f"J{k}", [Operation({"M": 1})], weight=1 + (k == 999)) for k in range(1000)]
    assert starts(Problem([Machine("M")], jobs), "flow_time")["J999"] == 0


def test_tuning_beats_the_fixed_rule_and_repeats():
    problem = batchshop.generate("plant", seed=2, tightness=250)

    def tardiness(play):
        task = new_task(problem, None, Budget(99, 300_000, workers=2))
        return measure_schedule(problem, play(task).placement.schedule(task.flat))["tardiness"]

    tuned = [tardiness(lambda task: dispatching.by_best_rule(task, 99)) for _ in "12"]
    assert tuned[0] == tuned[1] < 0.9 * tardiness(lambda task: dispatching.by_rule(task, False))
