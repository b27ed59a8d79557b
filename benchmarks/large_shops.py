"""Large shops of our own, to tune and measure on."""

from itertools import pairwise
from math import ceil
from random import Random

import batchshop
from batchshop import Job, Machine, Operation, Problem, Setup

_DAY = 1440


def busy_plant(seed: int) -> Problem:
    """A plant whose orders come in within 70% of the days, so that some are late."""
    plant = batchshop.generate("plant", seed=seed, jobs=170, tariff=True)

    def sooner(release: int) -> int:
        weeks, days = divmod(release // _DAY, 7)
        weeks, days = divmod(int(0.7 * (5 * weeks + days)), 5)
        return (7 * weeks + days) * _DAY

    return plant.replace(jobs=[j.replace(release=sooner(j.release)) for j in plant.jobs])


def wide_hall(seed: int) -> Problem:
    """50,000 steps in 1,000 work centres of five machines. Every third centre has ovens."""
    rng = Random(seed)
    centres = [[f"C{centre}-{k}" for k in range(5)] for centre in range(1000)]
    machines = [
        Machine(name, 4) if number % 3 == 0 else Machine(name)
        for number, centre in enumerate(centres)
        for name in centre
    ]
    jobs = []
    for number in range(10_000):
        steps = [Operation(dict.fromkeys(c, rng.randint(5, 60))) for c in rng.sample(centres, 5)]
        jobs.append(Job(f"J{number}", steps, due=rng.randint(150, 500)))
    return Problem(machines, jobs, f"hall-seed{seed}", ["tardiness"])


def ovens(count: int, seed: int) -> Problem:
    """The Oven Scheduling Problem, with the factors of its published shops drawn by the seed."""
    rng = Random(f"ovens-{count}-{seed}")
    longest, largest = rng.choice((10, 100)), rng.choice((5, 20))
    names = [f"M{k}" for k in range(rng.choice((2, 5)))]
    families = [f"A{k}" for k in range(rng.choice((2, 5)))]
    spread, slack, choice = rng.choice((0.1, 0.5)), rng.choice((2, 5)), rng.choice((0.2, 0.5))
    times = [rng.randint(1, longest) for _ in range(count)]
    jobs = []
    for number, time in enumerate(times):
        eligible = {rng.choice(names)} | {name for name in names if rng.random() < choice}
        step = Operation(dict.fromkeys(sorted(eligible), time), max_time=rng.randint(time, longest))
        release = rng.randint(0, ceil(spread * sum(times)))
        dates = {"release": release, "due": release + ceil(rng.uniform(1, slack) * time)}
        size, family = rng.randint(1, largest), rng.choice(families)
        jobs.append(Job(f"J{number}", [step], size, family=family, **dates))
    most = ceil(longest / 4)
    setups = [
        Setup(before, after, rng.randint(0, most), rng.randint(0, most))
        for before in families
        for after in families
    ]
    horizon, machines = ceil((2 + spread) * sum(times)) + count * most, []
    for name in names:
        opens = [0, *sorted(rng.sample(range(horizon), rng.randint(0, 4))), horizon]
        hours = [(a, a + int(rng.uniform(0.75, 1) * (b - a))) for a, b in pairwise(opens)]
        capacity = rng.randint(largest, rng.choice((20, 100)))
        machines.append(
            Machine(name, capacity, available=hours, setups=setups, initial_family=families[0])
        )
    mean = ceil(sum(times) / count)
    objective = f"{4 * most}*busy_time+{100 * mean * most}*tardy_jobs+{mean}*setup_cost"
    return Problem(machines, jobs, f"ovens-{count}-seed{seed}", [objective])
