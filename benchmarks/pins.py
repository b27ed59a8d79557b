"""Pins on the heat-treatment plant: what they cost the search, and how a swap is mended."""

import argparse
import time
import warnings
from collections.abc import Iterator
from itertools import pairwise
from statistics import mean, median

import batchshop
from batchshop import Batch, Problem, Schedule
from batchshop.core.checker.values import measure_schedule
from benchmarks.common import header, main, row
from benchmarks.plant import BY_HAND, DAY, PLANT

FREEZE = DAY + 540  # Tuesday at 09:00
FURNACES = ("HF-1", "HF-2", "HF-3")


def _plant() -> tuple[Problem, Schedule]:
    warnings.simplefilter("ignore", batchshop.Notice)
    problem = batchshop.read(PLANT / "plant.json")
    batchshop.solve(problem, iterations=1)
    return problem, batchshop.read_result(BY_HAND, problem).solutions[0]


def _loads(plan: Schedule, machines: tuple[str, ...], since: float, until: float) -> list[Batch]:
    own = (b for b in plan.batches if b.machine in machines and since <= b.start < until)
    return sorted(own, key=lambda batch: batch.start)


def _pinnings(plan: Schedule) -> Iterator[tuple[str, int, list[object]]]:
    yield "None", 0, []
    for name, loads in (
        ("HF-1 on Wednesday", _loads(plan, FURNACES[:1], 2 * DAY, 3 * DAY)),
        ("All hardening for a week", _loads(plan, FURNACES, FREEZE + 60, FREEZE + 7 * DAY)),
    ):
        steps: list[object] = [load.operations[0] for load in loads]
        yield f"{name}, order", len(steps), [{"order": steps}]
        yield f"{name}, times", len(steps), steps


def cost(options: argparse.Namespace) -> None:
    """Improving the rule of thumb's plan under pins, in 600,000 iterations on one core"""
    header("Pins", "Loads", "Tardiness", "Energy", "Processor seconds")
    problem, plan = _plant()
    for name, count, pins in _pinnings(plan):
        figures = []
        for seed in range(options.seeds):
            began = time.process_time()
            result = batchshop.solve(
                problem,
                "tardiness",
                then="energy",
                start=plan,
                freeze_until=FREEZE,
                pins=pins,
                iterations=600_000,
                workers=1,
                seed=seed,
            )
            measures = measure_schedule(problem, result.solutions[0])
            figures.append((measures["tardiness"], measures["energy"], time.process_time() - began))
        row(name, count, *(round(mean(column), 1) for column in zip(*figures, strict=True)))


def swaps(options: argparse.Namespace) -> None:
    """Each two neighbouring hardening loads of Wednesday swapped, under tardiness+1000*changes"""
    header(
        "Iterations", "Runs", "Mended", "Open steps", "Median moved", "Most", "Processor seconds"
    )
    problem, by_hand = _plant()
    plan = batchshop.solve(problem, start=by_hand, iterations=400_000, workers=1).solutions[0]
    open_steps = sum(len(batch.operations) for batch in plan.batches if batch.start >= FREEZE)
    days = (_loads(plan, (machine,), 2 * DAY, 3 * DAY) for machine in FURNACES)
    pairs = [pair for loads in days for pair in pairwise(loads)]
    for iterations in (20_000, 200_000):
        began, moved, runs = time.process_time(), [], len(pairs) * options.seeds
        for first, second in pairs:
            for seed in range(options.seeds):
                result = batchshop.solve(
                    problem,
                    "tardiness+1000*changes",
                    start=plan,
                    freeze_until=FREEZE,
                    pins=[{"order": [second.operations[0], first.operations[0]]}],
                    iterations=iterations,
                    workers=1,
                    seed=seed,
                )
                moved += (measure_schedule(problem, s, plan)["changes"] for s in result.solutions)
        seconds = round((time.process_time() - began) / runs, 1)
        row(f"{iterations:,}", runs, len(moved), open_steps, median(moved), max(moved), seconds)


if __name__ == "__main__":
    main(cost, swaps)
