"""On shops that are drawn around a valid plan, no proof contradicts it and no start crashes."""

import pytest

from batchshop import Job, Machine, Operation, Problem, Setup
from batchshop.core.flat.flattening import flatten
from batchshop.hybrid.subproblems import Part
from tests.models.planted import Situation, Trial

RARE_CASES = {
    137: "nothing is left open, and the bounds are in a hurry",
    200: "a batch that is being set up has a length that only its deterioration explains",
    287: "a frozen last step paused, and so is less early than its time suggests",
    201729: "a batch that is being set up mixes families if only some of its jobs lose theirs",
    210168: "deteriorating steps that may not wait lie between pins at Unix times",
    700114: "order pins leave no slack at Unix times, and their decimals' noise adds up",
    702784: "the only step without a place is a pin that has yielded",
}


@pytest.mark.parametrize("seed", [*range(1, 41), *RARE_CASES])
def test_no_proof_contradicts_a_planted_plan(seed):
    assert Trial(seed).run().faults == []


def test_a_bound_above_the_planted_plan_is_noticed():
    trial = Trial(1)
    situation = Situation(trial.problem, "makespan")
    assert situation.witness(trial.plan)
    situation.bounds["a wrong argument"] = max(batch.end for batch in trial.plan.batches) + 0.01
    assert len(list(situation.contradictions())) == 1


@pytest.mark.parametrize(
    ("dropped", "relaxes"),
    [
        ({("setups", "")}, False),
        ({("setups", ""), ("catch_all_setups", "")}, True),
        ({("family", "A"), ("family", "B")}, False),
        ({("setups", ""), ("catch_all_setups", ""), ("family", "A")}, False),
        ({("setups", ""), ("catch_all_setups", ""), ("family", "A"), ("family", "B")}, True),
    ],
)
def test_a_rule_is_dropped_only_where_that_relaxes(dropped, relaxes):
    oven = Machine("M", 2, setups=[Setup(None, "x")], catch_all_setups=[Setup("*", "*", 9)])
    jobs = [Job(name, [Operation({"M": 1})], family="x", finish_by=1) for name in "AB"]
    part = Part.of(flatten(Problem([oven], jobs)), "AB")
    limits = [limit for limit in part.limits() if (limit.field.name, limit.job) in dropped]
    assert (part.without(limits) is not None) == relaxes


@pytest.mark.parametrize(
    ("dropped", "relaxes"), [(["family"], False), (["family", "setup_class"], True)]
)
def test_families_stay_while_one_may_be_anothers_class(dropped, relaxes):
    steps = [Operation({"M": 1})]
    jobs = [Job("A", steps, family="x"), Job("B", steps, family="x", setup_class="x")]
    part = Part.of(flatten(Problem([Machine("M", 2)], jobs)), "AB")
    limits = [limit for limit in part.limits() if limit.field.name in dropped]
    assert (part.without(limits) is not None) == relaxes
