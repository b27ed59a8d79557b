from xml.etree import ElementTree

import pytest

import batchshop
from batchshop import Job, Machine, Operation, Problem
from tests.support import furnaces, moulding


def texts_in_chart(result, folder):
    result.write(folder / "chart.svg")
    return [node.text for node in ElementTree.parse(folder / "chart.svg").iterfind(".//{*}text")]


def test_a_gantt_chart_names_every_member_and_the_stops(tmp_path):
    problem = batchshop.read("maintenance-example")
    texts = texts_in_chart(batchshop.solve(problem, "makespan", iterations=50_000), tmp_path)
    assert {job.name for job in problem.jobs} | {"maintenance stop"} <= set(texts)


@pytest.mark.parametrize("names", [["makespan", "energy"], ["makespan", "energy", "tardiness"]])
def test_a_front_is_plotted_by_its_objectives(tmp_path, names):
    result = batchshop.solve(batchshop.read("maintenance-example"), names, iterations=50_000)
    texts = texts_in_chart(result, tmp_path)
    assert all(any(text.startswith(f"{name} (lower bound") for text in texts) for name in names)


@pytest.mark.parametrize("name", [r"$\frac{$ <b>&", "炉 печь"])
def test_names_stay_text(tmp_path, name):
    problem = Problem([Machine(name)], [Job(name, [Operation({name: 5})])], "bell\a")
    texts = texts_in_chart(batchshop.solve(problem, iterations=0), tmp_path)
    assert texts.count(name) == 2
    assert r"bell\x07: makespan 5, optimal" in texts


def test_a_gantt_chart_shows_pauses_waits_and_deadlines(tmp_path):
    texts = set(texts_in_chart(furnaces.result(), tmp_path))
    assert {"paused", "must wait", "must start within", "must finish by", "late job"} <= texts
    assert {"H840", "HF-1 (holds 1,000 kg)", "Tue 05 Jan"} <= texts


def test_a_gantt_chart_shows_the_rules_of_the_trades(tmp_path):
    texts = set(texts_in_chart(moulding.result(), tmp_path))
    assert {"blocked", "downtime", "goes into", "end of a wait limit", "turnaround"} <= texts
    assert {"(holds 2 to 10; 4 Ports)", "Mould", "Crew (2)", "what there is"} <= texts
