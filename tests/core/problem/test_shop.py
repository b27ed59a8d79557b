import pickle

import numpy as np
import pytest

import batchshop
from batchshop import InputError, Job, Machine, Operation, Problem
from batchshop.core.objectives import parse_objectives
from batchshop.core.pareto import Archive
from tests.support.shops import saw_and_oven


def test_a_problem_cannot_change():
    times = {"Oven": 5}
    problem = Problem([Machine("Oven")], [Job("a", [Operation(times)])])
    times["Oven"] = -1
    assert problem.jobs[0].operations[0].times == {"Oven": 5}
    with pytest.raises(AttributeError):
        problem.name = "other"
    with pytest.raises(TypeError):
        problem.jobs[0].operations[0].times["Oven"] = 1


def test_a_problem_can_be_pickled_hashed_and_varied():
    problem = saw_and_oven()
    assert {problem: 1}[pickle.loads(pickle.dumps(problem))] == 1
    assert problem.replace(keep_batches=True).keep_batches
    with pytest.raises(InputError, match="no machine 'Saw'"):
        problem.replace(machines=problem.machines[1:])


def test_reports_all_faults_at_once():
    jobs = [Job("a", [Operation({"Oven": -1})], size="big"), Job("a", [Operation({"oven": 1})])]
    with pytest.raises(InputError) as caught:
        Problem([Machine("Oven")], jobs)
    assert str(caught.value).splitlines() == [
        "2 jobs are named 'a'. Give each its own name.",
        "job 'a': size is 'big'. Give a number from 0 to 1e+12.",
        "job 'a', step 1: the time on 'Oven' is -1. Give a number from 0 to 1e+12.",
        "job 'a', step 1: there is no machine 'oven'. Did you mean 'Oven'?",
    ]


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: Job("a", Operation({"M": 1})), "Give a list"),
        (lambda: Operation([("M", 1)]), "Give a dictionary"),
        (lambda: Problem([Machine("M")], [{"name": "a"}]), "Give Job objects"),
        (lambda: Problem([Machine("M")], [Job(7, [Operation({"M": 1})])]), "Give text"),
        (lambda: batchshop.solve("foundry"), "batchshop.read"),
        (lambda: batchshop.solve(saw_and_oven(), time_limit=float("nan")), "time limit"),
        (lambda: batchshop.solve(saw_and_oven(), workers=0), "workers is 0"),
    ],
)
def test_explains_misuse(build, words):
    with pytest.raises(InputError, match=words):
        build()


def test_takes_numpy_values(tmp_path):
    name = np.array(["Oven"])[0]
    job = Job("a", [Operation({name: np.int64(5)})], size=np.float32(1.5), due=np.float64(2))
    batchshop.write(problem := Problem([Machine(name, np.int32(3))], [job]), tmp_path / "p.json")
    assert batchshop.read(tmp_path / "p.json") == problem
    batchshop.solve(problem, iterations=10).write(tmp_path / "r.json")
    assert batchshop.read_result(tmp_path / "r.json", problem).best.values == {"makespan": 5}


def test_a_sum_is_named_by_its_text_without_spaces():
    (objective,) = parse_objectives("4 * busy_time + 100*tardy_jobs + busy_time")
    assert objective.name == "4*busy_time+100*tardy_jobs+busy_time"
    assert objective.value({"busy_time": 2, "tardy_jobs": 1}) == 110


@pytest.mark.parametrize(
    "text",
    [
        "makspan",
        "",
        "-1*energy",
        "nan*energy",
        "energy*2",
        "energy,energy",
        "energy,makespan,tardiness,flow_time",
    ],
)
def test_refuses_wrong_objectives(text):
    with pytest.raises(InputError):
        parse_objectives(text)


def test_the_archive_keeps_the_extremes_and_drops_the_dominated():
    archive = Archive(lambda point: point, most=3)
    archive.extend([(x, 10 - x) for x in range(11)] + [(5, 6), (0, 10 + 1e-12)])
    assert archive.items == [(0, 10), (5, 5), (10, 0)]


@pytest.mark.parametrize("kind", [np.float16, np.float32])
def test_a_narrow_float_means_its_shortest_digits(kind):
    job = Job("A", [Operation({"M": kind(0.1)})], size=kind(0.2))
    (own,) = Problem([Machine("M", 1)], [job]).jobs
    assert (repr(own.size), repr(own.operations[0].times["M"])) == ("0.2", "0.1")
