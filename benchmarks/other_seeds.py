"""The sections of benchmarks.auto on fresh problems of the suite's kinds."""

from argparse import Namespace
from collections.abc import Iterator
from random import Random
from statistics import mean

import batchshop
from batchshop import Job, Operation, Problem
from benchmarks.common import SUITE, header, row
from benchmarks.runs import mean_value, solved

_SMALL_SEEDS, _MAINTENANCE_SEEDS = range(101, 109), range(101, 105)
_DATED = "makespan earliness_tardiness energy"
_SMALL = [
    ("hybrid-flow", {"jobs": 5, "stages": 3}, "makespan energy"),
    ("maintenance", {"jobs": 6, "machines": 2}, _DATED),
    ("maintenance", {"jobs": 10, "machines": 2}, "makespan energy"),
    ("arrivals", {"jobs": 10, "machines": 3}, "makespan energy"),
    ("deteriorating", {"jobs": 5, "machines": 2, "second_machines": 1}, "makespan"),
]


def _mixed(seed: int) -> Problem:
    """The shop of mixed-6 with other jobs, whose routes are as long."""
    rng, shop = Random(seed), batchshop.read(SUITE / "small" / "mixed-6.json")

    def step() -> Operation:
        eligible = rng.sample(shop.machines, rng.randint(1, len(shop.machines)))
        return Operation({machine.name: rng.randint(3, 14) for machine in eligible})

    def job(like: Job) -> Job:
        dates = {"release": rng.randint(0, 15), "due": rng.randint(20, 70)}
        fields = {
            "size": rng.randint(2, 7),
            "weight": rng.randint(1, 3),
            "family": rng.choice("ab"),
        }
        return Job(like.name, [step() for _ in like.operations], **dates, **fields)

    return shop.replace(name="mixed-6", jobs=list(map(job, shop.jobs)))


def _small_cases() -> Iterator[tuple[int, Problem, str]]:
    for seed in _SMALL_SEEDS:
        shops = [
            (batchshop.generate(kind, seed=seed, **sizes), names) for kind, sizes, names in _SMALL
        ]
        for problem, names in [*shops, (_mixed(seed), f"{_DATED} tardiness flow_time")]:
            yield from ((seed, problem, name) for name in names.split())


def small_proofs(options: Namespace) -> None:
    """Proofs within 5 s, on shops the size of the suite's small ones"""
    runs = [
        (result.status != "optimal", result.seconds, f"{problem.name} of seed {seed}, {name}")
        for seed, problem, name in _small_cases()
        if options.only in problem.name
        for result in solved(options, problem, name, 5)
    ]
    print(f"Proven in {sum(not is_open for is_open, *_ in runs)} of {len(runs)} runs. The slowest:")
    for is_open, seconds, case in sorted(runs, reverse=True)[:5]:
        print(f"- {case}: {'not proven' if is_open else f'{seconds:.1f} s'}")


def maintenance(options: Namespace) -> None:
    """The energy of maintenance shops at 10 s"""
    header("Problem", "Seed", "`auto`", "Bound", "Proven gap")
    gaps = []
    for jobs, machines in (80, 3), (250, 5):
        for seed in _MAINTENANCE_SEEDS:
            problem = batchshop.generate("maintenance", jobs=jobs, machines=machines, seed=seed)
            if options.only in problem.name:
                results = solved(options, problem, "energy", 10)
                gaps.append(mean(result.gap for result in results))
                bound = round(mean(result.lower_bounds["energy"] for result in results))
                row(problem.name, seed, round(mean_value(results)), bound, f"{gaps[-1]:.1%}")
    print(f"\nMean {mean(gaps):.1%}, worst {max(gaps):.1%}.")


SECTIONS = small_proofs, maintenance
