"""Shared operators, and tariffs: python -m benchmarks.shared_use --data FOLDER"""

import json
from argparse import Namespace
from random import Random
from statistics import mean

import moocore
import numpy as np

from batchshop import Job, Machine, Operation, Problem, Resource
from benchmarks.changes import mean_value
from benchmarks.common import header, main, points, published, row
from benchmarks.public_sets import against_published
from benchmarks.runs import solved

_REFERENCE = 1.1  # of the hypervolume, with the published front scaled to run from 0 to 1


def crewed_shop(seed: int, jobs: int, machines: int, operators: int) -> Problem:
    """Each job visits every machine in its own order, and a running machine needs an operator."""
    rng, names = Random(seed), [f"M{number + 1}" for number in range(machines)]
    routes = [rng.sample(names, machines) for _ in range(jobs)]
    return Problem(
        [Machine(name, uses={"Operator": 1}) for name in names],
        [
            Job(f"J{job}", [Operation({name: rng.randint(1, 99)}) for name in route])
            for job, route in enumerate(routes, 1)
        ],
        f"crewed-{jobs}x{machines}-{operators}",
        resources=[Resource("Operator", operators)],
    )


def priced_shop(
    seed: int, jobs: int, machines: int, slots: int, longest: int, ticks: int = 1
) -> Problem:
    """Machines differ only in power. Each slot of so many ticks has its own price."""
    rng, names = Random(seed), [f"M{number + 1}" for number in range(machines)]
    return Problem(
        [Machine(name, power=rng.randint(1, 6), available=[(0, slots * ticks)]) for name in names],
        [
            Job(f"J{job + 1}", [Operation(dict.fromkeys(names, rng.randint(1, longest * ticks)))])
            for job in range(jobs)
        ],
        f"priced-{jobs}x{machines}-{slots * ticks}",
        objectives=["energy_cost"],
        tariff=[(slot * ticks, rng.randint(1, 8)) for slot in range(slots)],
    )


def operators(options: Namespace) -> None:
    """Job shops with a crew, at 10 s on two cores"""
    against_published(options, "operators", "*", 10, "PyJobShop")


def tariff(options: Namespace) -> None:
    """The least bill, and the share of the published front's hypervolume, at 10 s on two cores"""
    fronts = json.loads((options.data / "tariff" / "fronts.json").read_text())
    header("Problem", "Jobs", "Best known", "`auto`", "Hypervolume")
    gaps, shares = [], []
    for problem, best in published(options, "tariff"):
        known = np.array(fronts[f"{problem.name}.json"], float)
        own = mean_value(solved(options, problem, "energy_cost", 10))
        found = solved(options, problem, "makespan,energy_cost", 10)
        volume = mean(_hypervolume(np.array(points(result)), known) for result in found)
        gaps.append(own / best - 1)
        shares.append(volume / _hypervolume(known, known))
        row(problem.name, len(problem.jobs), best, own, f"{shares[-1]:.2%}")
    print(f"\nMean {mean(gaps):+.2%}, and {mean(shares):.2%} of the hypervolume.")


def _hypervolume(front: np.ndarray, known: np.ndarray) -> float:
    scaled = (front - known.min(axis=0)) / np.ptp(known, axis=0)
    return moocore.hypervolume(scaled, ref=[_REFERENCE] * 2)


def generated(options: Namespace) -> None:
    """Larger shops of both designs, against their own bounds, at 10 s on two cores"""
    header("Problem", "`auto`", "Bound")
    for problem in (
        crewed_shop(0, jobs=100, machines=20, operators=15),
        priced_shop(0, jobs=3000, machines=60, slots=500, longest=12),
        priced_shop(0, jobs=200, machines=8, slots=168, longest=6, ticks=60),
    ):
        if options.only in problem.name:
            results = solved(options, problem, problem.objectives[0], 10)
            row(problem.name, mean_value(results), *results[0].lower_bounds.values())


if __name__ == "__main__":
    main(operators, tariff, generated)
