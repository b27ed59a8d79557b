"""One random problem of each family. docs/generators.md lists what the papers leave open."""

from bisect import bisect
from itertools import accumulate
from random import Random

from batchshop.core.problem.shop import Job, Machine, Maintenance, Operation, Problem
from batchshop.instances.generators.drawing import real, whole


def hybrid_flow(rng: Random, jobs: int = 20, stages: int = 3, machines: int = 3) -> Problem:
    """Liu, Li, Lu and Gong, section V.A. `machines` is the most at any stage."""
    batching = [False]
    while not any(batching):
        batching = [rng.random() < 0.5 for _ in range(stages)]
    shop = [
        [
            Machine(f"S{stage}M{m + 1}", whole(rng, 10, 15) if batches else None, 0, 2, 1)
            for m in range(whole(rng, min(2, machines), machines))
        ]
        for stage, batches in enumerate(batching, 1)
    ]
    orders = [
        Job(
            f"J{job + 1}",
            [Operation({m.name: whole(rng, 1, 30) for m in stage}) for stage in shop],
            size=whole(rng, 1, 10),
        )
        for job in range(jobs)
    ]
    every_machine = [machine for stage in shop for machine in stage]
    return Problem(every_machine, orders, objectives=["makespan", "energy"], idle_until="makespan")


def maintenance(rng: Random, jobs: int = 20, machines: int = 2) -> Problem:
    """Chen et al. 2025, section 5.1, with due dates by (32) and (33)."""
    after, duration = (60, 10) if jobs < 100 else (120, 20)
    shop = [
        Machine(f"M{k - 3}", 3 * k, 3 * k, 0, k, Maintenance(after, duration, 33 * k))
        for k in range(4, 4 + machines)
    ]
    times = [{machine.name: whole(rng, 1, 50) for machine in shop} for _ in range(jobs)]
    means = [sum(row.values()) / machines for row in times]
    tightness, spread, total = 0.5, 0.2, sum(means)
    earliest = total * (tightness - spread / 2)
    orders = [
        Job(
            f"J{job}",
            [Operation(row)],
            size=whole(rng, 1, 10),
            due=round(mean + real(rng, earliest, earliest + spread * total) / 2),
        )
        for job, (row, mean) in enumerate(zip(times, means, strict=True), 1)
    ]
    return Problem(shop, orders, objectives=["makespan", "earliness_tardiness", "energy"])


def deteriorating(
    rng: Random, jobs: int = 30, machines: int = 3, second_machines: int = 2
) -> Problem:
    """Liu et al. 2019, section 5: two stages of identical machines."""
    stages = [
        [f"S{stage}M{m + 1}" for m in range(count)]
        for stage, count in enumerate((machines, second_machines), 1)
    ]
    orders = [
        Job(
            f"J{job + 1}",
            [Operation(dict.fromkeys(names, round(real(rng, 1, 2), 2))) for names in stages],
            size=round(real(rng, 1, 2), 1),
            deterioration=round(real(rng, 0.01, 0.3), 2),
        )
        for job in range(jobs)
    ]
    return Problem(
        [Machine(name, 5) for names in stages for name in names], orders, keep_batches=True
    )


def arrivals(rng: Random, jobs: int = 100, machines: int = 3) -> Problem:
    """Song 2022, section 5.1 and Table 2."""
    shop = [
        Machine(f"M{k}", 20 + 10 * k, max(1, round(5 * (rng.random() * (k + 1) + k - 1))))
        for k in range(1, machines + 1)
    ]
    times = [[whole(rng, 8, 48) for _ in shop] for _ in range(jobs)]
    unit = 0.05 * sum(map(sum, times)) / machines
    waves = [0, real(rng, 0, unit), real(rng, unit, 2 * unit), real(rng, 2 * unit, 4 * unit)]
    even = [70] + [30 / max(1, machines - 1)] * (machines - 1)
    size_odds = list(accumulate({3: [70, 20, 10], 5: [70, 10, 10, 5, 5]}.get(machines, even)))
    special_power = {shop[-1].name: round(1.5 * shop[-1].power)}
    orders = []
    for job, row in enumerate(times, 1):
        wave, band = (
            bisect([0.5, 0.75], rng.random()),
            bisect(size_odds, rng.random() * size_odds[-1]),
        )
        size = whole(rng, 20 + 10 * band if band else 1, 30 + 10 * band)
        eligible = {m.name: time for m, time in zip(shop, row, strict=True) if m.holds(size)}
        operation, family = Operation(eligible), None
        if rng.random() < 0.1:
            operation, family = Operation({shop[-1].name: row[-1]}, power=special_power), "special"
        release = round(real(rng, waves[wave], waves[wave + 1]))
        orders.append(Job(f"J{job}", [operation], size=size, release=release, family=family))
    return Problem(shop, orders, objectives=["makespan", "energy"])
