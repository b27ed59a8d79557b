"""A user's method is counted, stopped and checked by the harness."""

import itertools
import json
import math
from contextlib import suppress
from functools import partial

import pytest

import batchshop
from batchshop import Batch, InputError, Job, Machine, Operation, Problem, Schedule
from batchshop.core.budget import Budget
from batchshop.experiments.functions import call, definition_of
from batchshop.solving import answer, new_task

TIMES = {"a": 0.3, "b": 0.2, "c": 0.1}
LINE = Problem(
    [Machine("M")],
    [
        Job(name, [Operation({"M": time})], due=0.3 if name == "a" else 9)
        for name, time in TIMES.items()
    ],
)


def in_order(order):
    times = itertools.pairwise(itertools.accumulate((TIMES[job] for job in order), initial=0))
    return Schedule([Batch("M", *span, [(job, 1)]) for job, span in zip(order, times, strict=True)])


def run(function, objectives="flow_time", evaluations=None, seconds=math.inf):
    task = new_task(LINE, objectives, Budget(seconds))
    return answer(task, "mine", partial(call, function, evaluations))


def every_order(problem, objectives, *, evaluate):
    for order in itertools.cycle(itertools.permutations("abc")):
        with suppress(Exception):
            evaluate(order, in_order)


class Quick:
    def __init__(self, error=0):
        self.error = error

    def __call__(self, order):
        return in_order(order)

    def values(self, order):
        ends = {batch.operations[0][0]: batch.end for batch in in_order(order).batches}
        return sum(ends.values()) + self.error, max(0, ends["a"] - 0.3)


def test_the_curve_has_each_gain_at_its_evaluation_and_the_budget_ends_the_run():
    history = run(every_order, evaluations=5).history
    gains = [(mark.evaluations, mark.value) for mark in history if mark.value]
    assert gains == [(1, 1.4), (2, 1.3), (4, 1.1), (5, 1.1)]


def test_the_clock_ends_a_run_after_at_least_one_evaluation():
    assert run(every_order, seconds=0).history[-1].evaluations == 1


def test_what_was_not_evaluated_does_not_count_under_a_budget():
    def smuggle(problem, objectives, *, evaluate):
        assert evaluate(in_order("ab")) == (math.inf,)
        assert (evaluate(in_order("abc")), evaluate.count) == ((1.4,), 2)
        return in_order("cba")

    assert run(smuggle, evaluations=9).best.values == {"flow_time": 1.4}
    assert run(smuggle).best.values == {"flow_time": 1}


def test_a_quick_decoder_gives_the_front_even_if_its_chromosome_is_reused():
    def in_place(problem, objectives, *, evaluate):
        order = []
        for order[:] in ("abc", "cba", "acb", "cab", "bac", "abc"):
            evaluate(order, Quick())

    front = run(in_place, "flow_time,tardiness").solutions
    assert [tuple(own.values.values()) for own in front] == [(1, 0.3), (1.1, 0.1), (1.3, 0)]


@pytest.mark.parametrize(
    ("arguments", "objectives", "words"),
    [
        (["abc", Quick(-1)], "flow_time,tardiness", r"and its schedule's \(1\.4, 0\)"),
        (["ab", Quick()], "flow_time,tardiness", "the decoder broke a rule"),
        (["abc", Quick()], "flow_time", "values are not those of flow_time"),
        (["abc"], "flow_time", "Give a Schedule"),
        ([in_order("ab")], "flow_time", "no schedule was valid.*is not scheduled"),
    ],
)
def test_a_wrong_evaluation_is_named(arguments, objectives, words):
    with pytest.raises(InputError, match=words):
        run(lambda problem, names, evaluate: evaluate(*arguments), objectives, 5)


def test_an_argument_that_was_always_named_evaluate_keeps_its_value():
    def old(problem, objectives, *, evaluate, time_limit, seed, workers):
        return evaluate("cba")

    assert run(partial(old, evaluate=in_order)).best.values == {"flow_time": 1}


def test_an_edit_to_a_function_outside_any_module_is_noticed():
    first = definition_of(lambda problem, objectives: 1)
    assert first != definition_of(lambda problem, objectives: 2)


def test_a_local_function_runs_beside_a_papers_method_and_both_reach_the_paper(tmp_path):
    def sample(problem, objectives, *, evaluate):
        decode = evaluate.decoder("empga")
        while evaluate.progress < 1:
            evaluate(decode.random_chromosome(), decode)

    problem, methods = batchshop.generate("foundry", jobs=4), {"mine": sample, "empga": "empga"}
    report = batchshop.bench(problem, methods, tmp_path, evaluations=300, parallel=1, paper="svg")
    assert [(row["error"], row["evaluations"]) for row in report.rows] == [("", 300)] * 2
    for path in tmp_path.glob("runs/*/*/0.run.json"):
        assert 0 < json.loads(path.read_text())["history"][0][3] <= 300
    plot = (tmp_path / "paper" / f"evaluations-{problem.name}-makespan.svg").read_text()
    assert all(f">{label}<" in plot for label in ("mine", "empga", "lower bound", "evaluations"))
    assert "Problem & Bound & mine & empga" in (tmp_path / "paper" / "means-value.tex").read_text()
