"""A clash names the rules of other trades, with a cure, and a job that needs help is no clash."""

import pytest

from batchshop import Hold, Machine, Operation, Problem, Resource, Setup, WaitLimit
from batchshop.core.budget import Budget
from batchshop.core.flat.flattening import flatten
from batchshop.hybrid import conflicts
from batchshop.hybrid.subproblems import Part
from batchshop.models.bounds.impossibility import impossibilities
from tests.hybrid.test_conflicts import reason_for
from tests.support.trades import job

M, N = Machine("M"), Machine("N")
EARLY, LATE = Machine("M", available=[(0, 4)]), Machine("N", available=[(9, 20)])
JET, MOULD = Machine("M", 10, min_load=8), [Resource("Mould", 1)]


def pair(*steps, **fields):
    return [job(name, *steps, **fields) for name in "AB"]


def dyeing(*names, forbidden=("AB", "BA")):
    machine = Machine("M", setups=[Setup(*own, forbidden=True) for own in forbidden])
    return Problem([machine], [job(name, {"M": 2}, family=name) for name in names])


CLASHES = {
    "after": (
        Problem(
            [M, N], [*pair({"M": 3}), job("C", Operation({"N": 1}, max_wait=1), after=["A", "B"])]
        ),
        "under 'after' ('A', 'B') for 'C'; 'max_wait' 1 for 'C' step 1. They fit with 'max_wait' 3",
    ),
    "wait_limits": (
        Problem([EARLY, LATE], [job("A", {"M": 2}, {"N": 1}, wait_limits=[WaitLimit(1, 2, 3)])]),
        "(3 from step 1 to 2) for 'A'. It fits with 'wait_limits' (5 from step 1 to 2) for 'A'.",
    ),
    "holds": (
        Problem(
            [M, N],
            pair({"M": 2}, {"N": 2}, holds=[Hold("Mould", 1, 2)], finish_by=6),
            resources=MOULD,
        ),
        "'holds' ('Mould') for 'A', 'B'. They fit with 'finish_by' 8 for 'A'",
    ),
    "blocks": (
        Problem([EARLY, LATE], pair(Operation({"M": 2}, blocks=True), {"N": 1})),
        "They fit without 'blocks' for 'A' step 1, or without 'blocks' for 'B' step 1.",
    ),
    "capacities": (
        Problem([EARLY.replace(capacities={"Ports": 3})], pair({"M": 3}, sizes={"Ports": 2})),
        "'sizes' ('Ports') for 'A', 'B'. They fit without 'capacities' ('Ports') on 'M'.",
    ),
    "min_load": (
        Problem([JET], [job(name, {"M": 2}, size=4) for name in "ABC"]),
        "under 'min_load' 8 on 'M'. They fit with 'min_load' 4 on 'M'.",
    ),
    "downtime": (
        Problem([EARLY.replace(downtime=[(1, 2)])], [job("A", {"M": 3})]),
        "'downtime' on 'M'. It fits without 'downtime' on 'M'.",
    ),
    "setup_class": (
        Problem([Machine("M", 5)], [job(n, {"M": 2}, setup_class=n, finish_by=2) for n in "AB"]),
        "'setup_class' for 'A', 'B'. They fit with 'finish_by' 4 for 'A'",
    ),
    "forbidden": (
        dyeing("A", "B"),
        "'B' to 'A' is 'forbidden') on 'M'; 'family' for 'A', 'B'. They fit with no changeover "
        "'forbidden' on 'M'.",
    ),
    "levels": (
        Problem(
            [M.replace(uses={"Crew": 1})],
            [job("A", {"M": 3})],
            resources=[Resource("Crew", 2, [(2, 0)])],
        ),
        "under 'uses' ('Crew') on 'M'; 'levels' on 'Crew'. It fits without 'levels' on 'Crew'.",
    ),
}


@pytest.mark.parametrize("rule", CLASHES)
def test_a_clash_names_the_rule_and_a_cure(rule):
    problem, words = CLASHES[rule]
    assert words in reason_for(problem)


def test_capacities_and_classes_that_play_no_part_are_not_named():
    jobs = pair({"M": 2}, {"N": 2}, sizes={"Ports": 1}, setup_class="x", finish_by=5)
    reason = reason_for(Problem([Machine("M", capacities={"Ports": 3}), N], jobs))
    assert "placed under 'finish_by' 5 for 'A', 'B'. They fit" in reason


def test_a_limit_is_named_as_given_and_not_as_eased_for_the_jobs_left_out():
    jobs = [job("A", {"M": 2}, size=4), job("B", {"M": 2}, size=1)]
    assert "job 'A': it cannot be placed under 'min_load' 8 on" in reason_for(Problem([JET], jobs))


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (Problem([JET], [job("A", {"M": 2}, size=4)]), "a load of 4 on 'M', which needs 8"),
        (
            Problem([M], [job("A", {"M": 2}, holds=[Hold("Mould", 1, 1, 2)])], resources=MOULD),
            "it takes 2 of 'Mould' ('holds'), and there are 1. Raise the capacity",
        ),
        (
            Problem([M], [job("A", *[{"M": 6}] * 3, wait_limits=[WaitLimit(1, 3, 5)])]),
            "within 5 of step 1 ('wait_limits'), and what lies between them takes 6. Allow",
        ),
        (
            Problem([M], [job("A", {"M": 3}), job("B", {"M": 1}, after=["A"], finish_by=3)]),
            "job 'B': even with the shop to itself, but 'after' 'A', it ends at 4",
        ),
        (CLASHES["downtime"][0], "no window ('available', 'downtime') of 'M' is long enough"),
    ],
)
def test_plain_proofs(problem, words):
    (reason,) = impossibilities(flatten(problem))
    assert words in reason


@pytest.mark.parametrize(
    ("problem", "names"),
    [(Problem([JET], pair({"M": 2}, size=4)), ["A"]), (dyeing("A", "B", "C"), ["A", "B"])],
)
def test_jobs_that_need_another_to_fill_a_load_or_to_go_between_are_no_clash(problem, names):
    budget, alone = Budget(600), problem.replace(jobs=problem.jobs[:-1])
    assert conflicts._is_impossible(Part.of(flatten(alone), names), budget)
    assert not conflicts._is_impossible(Part.of(flatten(problem), names), budget)
    assert not impossibilities(flatten(problem))
    assert conflicts.guessed_clash(flatten(problem), budget) is None


def test_a_steps_own_sizes_stay_where_its_jobs_would_fit_no_machine():
    lot = job("A", Operation({"M": 1}, sizes={"Ports": 1}), sizes={"Ports": 9})
    part = Part.of(flatten(Problem([Machine("M", capacities={"Ports": 2})], [lot])), "A")
    assert part.without([limit for limit in part.limits() if limit.step]) is None


def test_a_job_that_is_due_before_its_release_has_no_rivals_to_suspect():
    assert "'finish_by' 1 for" in reason_for(
        Problem([M], [job("A", {"M": 1}, release=5, finish_by=1)])
    )
