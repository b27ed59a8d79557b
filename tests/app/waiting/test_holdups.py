"""Each reason for a wait is put to the checker, by moving the load to that moment."""

import sys
from collections import Counter

import pytest

import batchshop
from batchshop import Batch, Job, Machine, Operation, Problem, Schedule, Solution
from batchshop.core.budget import Budget
from batchshop.core.checker.schedules import violations_of
from batchshop.core.checker.values import measure_schedule
from batchshop.solving import new_task
from batchshop.waiting.advancing import advanced
from batchshop.waiting.holdups import Holdups
from batchshop.waiting.phrases import phrase_of
from batchshop.waiting.trials import Trial
from tests.models.planted import problem_of, schedule_of
from tests.support.planting import draw_planted

MEASURES = ["energy_cost", "earliness_tardiness"]
BROKEN_BY = {
    **dict.fromkeys(("material", "parts", "min_wait", "load"), ("route", "min_wait")),
    **dict.fromkeys(("shift", "short shift"), ("available",)),
    "downtime": ("available", "downtime"),
    "machine": ("overlap", "blocks", "available"),
    "setup": ("overlap", "blocks", "available", "downtime"),
    "maintenance": ("overlap", ""),
    "resource": ("uses", "levels"),
}


def holdups_of(problem, plan, objectives=MEASURES, **more):
    solution = Solution(plan.batches, plan.maintenance, values={})
    result = batchshop.Result(
        problem=problem, objectives=objectives, lower_bounds={}, solutions=[solution], **more
    )
    return Holdups(problem, result, solution)


def every(holdups):
    for name, step in holdups.floor.home:
        yield from ((holdups.floor.home[name, step], own) for own in holdups.of(name, step))


def moved(plan, load, start):
    end = min(load.lane.hours.end_of(start, load.length), start + 1e6)
    batches = [b.replace(start=start, end=end) if b is load.run.batch else b for b in plan.batches]
    return Schedule(batches, plan.maintenance)


def falsehoods(problem, plan, objectives=MEASURES, seen=None):
    holdups, was = holdups_of(problem, plan, objectives), measure_schedule(problem, plan)
    tried = set()
    for load, holdup in every(holdups):
        kind, since, until = holdup.kind, holdup.since, holdup.until
        if (load, kind, until) in tried:
            continue
        tried.add((load, kind, until))
        if seen is not None:
            seen[kind, bool(holdup.tie)] += 1
        if kind in ("price", "earliness", "nothing"):
            obstacle = (trial := Trial(holdups.floor, load)).start_at(since)
            sooner = holdups.floor.schedule()
            trial.undo()
            if obstacle:  # It follows another gain, which the load passed up.
                continue
            now = measure_schedule(problem, sooner)
            lost = {name for name in objectives if now[name] > was[name] + 1e-6}
            needed = {"price": "energy_cost", "earliness": "earliness_tardiness"}.get(kind)
            is_true = needed in lost if needed else not (lost and len(trial.moves) == 1)
            if batchshop.check(problem, sooner) or not is_true:
                yield load.run.batch, holdup
        for start in (since, (since + until) / 2) if kind in BROKEN_BY else ():
            rules = ("max_wait", "wait_limits") if holdup.tie else BROKEN_BY[kind]
            broken = {v.rule for v in violations_of(problem, moved(plan, load, start))}
            # At the very instant of closing the machine is still open, and something else holds.
            is_closing = start == since and kind in ("shift", "downtime")
            if not (broken if is_closing else broken.intersection(rules)):
                yield load.run.batch, holdup


def disagreements(seed, seen=None):
    planted = draw_planted(seed)
    problem, plan = problem_of(planted.content), schedule_of(planted.plan)
    yield from falsehoods(problem, plan, seen=seen)
    sooner = advanced(new_task(problem, MEASURES, Budget()), plan)
    yield from batchshop.check(problem, sooner)
    was, now = measure_schedule(problem, plan), measure_schedule(problem, sooner)
    yield from (name for name in was if now[name] > was[name] + 1e-6 * (1 + abs(was[name])))
    yield from (own for _, own in every(holdups_of(problem, sooner)) if own.kind == "nothing")


@pytest.mark.parametrize("seed", range(12))
def test_reasons_are_true_and_none_is_left_idle_under_any_rules(seed):
    assert list(disagreements(seed)) == []


@pytest.mark.parametrize(
    ("family", "settings"),
    [("plant", {"tariff": True, "peak": 300}), ("autoclaves", {}), ("dye-house", {})],
)
def test_a_solved_plan_has_a_true_reason_for_every_moment(family, settings):
    problem = batchshop.generate(family, jobs=12, **settings)
    result = batchshop.solve(problem, method="search", iterations=2000, workers=1)
    holdups = Holdups(problem, result, result.best)
    assert [own for _, own in every(holdups) if own.kind == "nothing"] == []
    assert list(falsehoods(problem, result.best, list(result.best.then))) == []
    for (name, step), load in holdups.floor.home.items():
        since = holdups.floor.home[name, step - 1].end if step > 1 else 0
        edges = [since, *(t for own in holdups.of(name, step) for t in own[:2]), load.start]
        assert edges[::2] == edges[1::2]


def hardening(busy):
    """The furnace is free from 0, and one of the two later machines is not."""
    route = [
        Operation({"HF": 10}),
        Operation({"QT": 1}, max_wait=0),
        Operation({"TF": 5}, max_wait=2),
    ]
    jobs = [Job("J", route), Job("K", [Operation({busy: 30})])]
    places = ("HF", 20, 30, "J", 1), ("QT", 30, 31, "J", 2), ("TF", 31, 36, "J", 3)
    plan = Schedule([Batch(*own[:3], [own[3:]]) for own in (*places, (busy, 0, 30, "K", 1))])
    return Problem([Machine(name) for name in ("HF", "QT", "TF")], jobs), plan


def phrases(problem, plan, *objectives, **more):
    holdups = holdups_of(problem, plan, objectives or ["makespan"], **more)
    jobs = {job.name: job for job in problem.jobs}
    return [(*own[:2], phrase_of(own, "J", jobs)) for own in holdups.of("J", 1)]


def test_a_tied_step_is_blamed_only_if_it_is_the_one_that_cannot_follow():
    assert phrases(*hardening("QT")) == [
        (0, 20, "as step 2 must follow in time, and waits for the machine QT")
    ]
    assert phrases(*hardening("TF")) == [
        (0, 17, "as step 3 must follow in time, and waits for the machine TF"),
        (17, 20, "though it could start sooner"),
    ]


def test_loads_that_share_a_tied_load_move_together():
    route = [Operation({"A": 10, "B": 10}), Operation({"QT": 1}, max_wait=0)]
    problem = Problem([Machine("A"), Machine("B"), Machine("QT", 2)], [Job(n, route) for n in "JK"])
    first = [Batch("A", 20, 30, [("J", 1)]), Batch("B", 20, 30, [("K", 1)])]
    plan = Schedule([*first, Batch("QT", 30, 31, [("J", 2), ("K", 2)])])
    sooner = advanced(new_task(problem, None, Budget()), plan)
    assert [batch.start for batch in sooner.batches] == [0, 0, 10]


def test_a_price_is_a_reason_only_where_the_plan_was_made_for_it():
    problem = Problem(
        [Machine("M", power=1)], [Job("J", [Operation({"M": 5})])], tariff=[(0, 2), (10, 1)]
    )
    plan = Schedule([Batch("M", 12, 17, [("J", 1)])])
    idle = "though it could start sooner"
    assert phrases(problem, plan, "energy_cost") == [(0, 10, "for cheaper power"), (10, 12, idle)]
    assert phrases(problem, plan, "makespan") == [(0, 12, idle)]
    assert phrases(problem, plan, "changes") == [(0, 12, "to stay as the earlier plan had it")]
    assert phrases(problem, plan, frozen_until=13) == [(0, 12, "as it happened")]
    assert phrases(problem, plan, frozen_until=12)[0][2].startswith("until the freeze")
    pinned = Schedule([plan.batches[0].replace(pinned=True)])
    assert phrases(problem, pinned) == [(0, 12, "for its pinned start")]


if __name__ == "__main__":
    counts = Counter()
    for number in range(int(sys.argv[1])):
        for fault in list(disagreements(number, counts))[:2]:
            print(number, fault)
    print(f"{counts.total():,} reasons:", dict(sorted(counts.items())))
