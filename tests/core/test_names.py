"""An accent may be one character or two, and the name is the same."""

import json

import pytest

import batchshop
from batchshop import Batch, InputError, Job, Machine, Operation, Problem, Schedule, Setup

ONE, TWO = "Caf\u00e9", "Cafe\u0301"


def shop(here, there):
    machine = Machine(here, 2, setups=[Setup(None, here, 1)], initial_family=there)
    steps = [Operation({there: 5}, power={here: 1})]
    return Problem([machine], [Job(there, steps, family=here), Job("b", steps, family=there)])


def test_a_problem_built_in_python_has_one_spelling():
    assert shop(ONE, TWO) == shop(TWO, ONE) == shop(ONE, ONE)
    with pytest.raises(InputError, match="2 machines are named"):
        Problem([Machine(ONE), Machine(TWO)], shop(ONE, ONE).jobs)
    with pytest.raises(InputError, match="given twice"):
        Problem([Machine(ONE)], [Job("a", [Operation({ONE: 1, TWO: 2})])])


def test_files_and_plans_match_in_either_spelling(tmp_path):
    jobs = [{"name": ONE, "operations": [{"times": {TWO: 5}}]}]
    (path := tmp_path / "p.json").write_text(
        json.dumps({"machines": [{"name": ONE}], "jobs": jobs})
    )
    problem, plan = batchshop.read(path), Schedule([Batch(TWO, 0, 5, [(TWO, 1)])])
    assert batchshop.check(problem, plan) == []
    batchshop.solve(problem, start=plan, iterations=0, workers=1).write(path)
    path.write_text(path.read_text("utf-8").replace(ONE, TWO), "utf-8")
    assert batchshop.check(problem, batchshop.read_result(path, problem)) == []
