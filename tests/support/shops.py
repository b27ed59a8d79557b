"""Small fixed problems and helpers that many tests share."""

import json
from pathlib import Path

import batchshop
from batchshop import Job, Machine, Operation, Problem

DATA = Path(__file__).parent.parent / "data"
SMALL = Path(__file__).parents[2] / "benchmarks" / "suite" / "small"
OPTIMA = json.loads((SMALL / "optima.json").read_text())
SMALL_OPTIMA = [
    (name, objective, value)
    for name, known in OPTIMA.items()
    for objective, value in known["optimum"].items()
]
SMALL_FRONTS = [
    (name, [tuple(point) for point in known["makespan_energy_front"]])
    for name, known in OPTIMA.items()
    if "makespan_energy_front" in known
]


def small(name):
    return batchshop.read(SMALL / f"{name}.json")


def points(result):
    return [tuple(round(s.values[name], 6) for name in result.objectives) for s in result.solutions]


def saw_and_oven(**settings):
    route = [Operation({"Saw": 6}), Operation({"Oven": 25})]
    machines = [Machine("Saw", power=3), Machine("Oven", capacity=12, power=12, idle_power=4)]
    jobs = [Job("J1", route, size=4, due=40), Job("J2", route, size=5, due=30)]
    return Problem(machines, jobs, "example", **settings)
