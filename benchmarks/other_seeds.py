"""The sections of benchmarks.auto on fresh problems of the suite's kinds."""

from argparse import Namespace
from collections.abc import Iterator
from random import Random
from statistics import mean

import batchshop
from batchshop import Job, Operation, Problem
from benchmarks.changes import mean_value
from benchmarks.common import SUITE, header, row
from benchmarks.runs import solved

_SMALL_SEEDS, _FIRST_GAP_SEED = range(101, 109), 901
_WIDE_GAPS = {
    ("hybrid-flow", "makespan", "jobs", "stages", "machines"): [
        *((20, 3, 3), (20, 4, 5), (20, 5, 4), (30, 3, 5), (30, 5, 3)),
        *((40, 4, 4), (40, 5, 5), (50, 3, 4), (60, 4, 3), (60, 5, 5)),
    ],
    ("deteriorating", "makespan", "jobs", "machines", "second_machines"): [
        *((30, first, second) for first in (2, 3) for second in (2, 3)),
        *((40, 3, 2), (40, 3, 3)),
    ],
    ("maintenance", "energy", "jobs", "machines"): [(250, 3), (250, 3), (250, 5), (250, 5)],
}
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


def gaps(options: Namespace) -> None:
    """The proven gaps at 10 s where they are widest, on the papers' own families"""
    header("Problem", "Objective", "`auto`", "Bound", "Proven gap", "Argument")
    for (family, name, *names), sizes in _WIDE_GAPS.items():
        means = []
        for seed, size in enumerate(sizes, _FIRST_GAP_SEED):
            problem = batchshop.generate(family, seed=seed, **dict(zip(names, size, strict=True)))
            if options.only in problem.name:
                results = solved(options, problem, name, 10)
                means.append(mean(result.gap for result in results))
                values = mean_value(results), mean(result.lower_bounds[name] for result in results)
                row(problem.name, name, *values, f"{means[-1]:.1%}", results[0].proved_by[name])
        if means:
            within = f"{sum(gap <= 0.06 for gap in means)} of {len(means)} within 6%"
            row(family, name, "", "", f"mean {mean(means):.1%}, most {max(means):.1%}", within)


SECTIONS = small_proofs, gaps
