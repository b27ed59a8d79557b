"""The heat-treatment plant: planning it, with its tariff and a peak limit, and replanning it."""

import argparse
import warnings
from collections.abc import Iterator
from statistics import mean

import batchshop
from batchshop import Job, Problem, Resource, Schedule
from batchshop.core.checker.values import measure_schedule
from batchshop.core.errors import UnsupportedProblem
from benchmarks.changes import mean_value, report_losses, rise
from benchmarks.common import SUITE, header, keep, main, row
from benchmarks.runs import solved

PLANT = SUITE / "plant"
BY_HAND = PLANT / "rule-of-thumb.json"
DAY = 1440
FREEZE = 2 * DAY + 600  # Wednesday at 10:00


def _plant(name: str = "plant") -> tuple[Problem, Schedule]:
    problem = batchshop.read(PLANT / f"{name}.json")
    batchshop.solve(problem, iterations=1)
    return problem, batchshop.read_result(BY_HAND, problem).solutions[0]


def _figures(problem: Problem, plan: Schedule | None, measure: str) -> list[float]:
    if plan is None:
        return [float("nan")] * 3
    measures = measure_schedule(problem, plan)
    loads = sum(batch.machine.startswith("HF") for batch in plan.batches)
    return [measures["tardy_jobs"], round(measures[measure]), loads]


def with_peak_limit(problem: Problem, kilowatts: float) -> Problem:
    machines = [machine.replace(uses={"Supply": machine.power}) for machine in problem.machines]
    return problem.replace(machines=machines, resources=[Resource("Supply", kilowatts)])


def planning(options: argparse.Namespace) -> None:
    """The plant with no options, beside a rule of thumb and CP-SAT alone"""
    header("Plant", "Planner", "Seconds", "Late lots", "Energy or bill", "Hardening loads", "Saved")
    losses = []
    for name, measure, runs in (
        ("plant", "energy", [("auto", 2), ("auto", 30), ("cpsat", 30)]),
        ("plant-tariff", "energy_cost", [("auto", 30)]),
        ("plant, 350 kW", "energy", [("auto", 5)]),
    ):
        problem, by_hand = _plant(name.partition(",")[0])
        usual = _figures(problem, by_hand, measure)
        if "kW" in name:
            problem = with_peak_limit(problem, 350)
        else:
            row(name, "rule of thumb", "", *usual, "")
        for method, seconds in runs:
            if options.no_peers and method != "auto":
                continue
            figures, earlier = [], []
            for seed in range(options.seeds if method == "auto" else 1):
                try:
                    result = batchshop.solve(problem, method=method, time_limit=seconds, seed=seed)
                except UnsupportedProblem:
                    row(name, f"`{method}`", seconds, "too large", "", "", "")
                    break
                keep(options, result)
                figures.append(_figures(problem, result.best, measure))
                if options.release and method == "auto":
                    earlier.append(
                        options.release.solve(problem, None, time_limit=seconds, seed=seed)
                    )
            else:
                late, value, loads = (
                    round(mean(column), 1) for column in zip(*figures, strict=True)
                )
                row(name, f"`{method}`", seconds, late, value, loads, f"{1 - value / usual[1]:.1%}")
                if earlier:
                    before = mean(_figures(problem, run.result.best, measure)[1] for run in earlier)
                    losses.append((rise(value, before), f"{name} at {seconds} s"))
    if losses:
        report_losses(f"Against {options.against}", losses)


def tenfold(options: argparse.Namespace) -> None:
    """Generated plants of ten times the size at 10 s, with their tie-break"""
    header("Plant", "Steps", "Code", "Tardiness", "Energy")
    for shape, lines in (("wide", 10), ("long", 1)):
        problem = batchshop.generate("plant", seed=7, jobs=1500, lines=lines)
        sides = {"This checkout": solved(options, problem, None, 10, then=None)}
        if options.release:
            sides[options.against] = options.changes[-1].before
        for code, results in sides.items():
            energy = mean(result.best.then["energy"] for result in results)
            row(shape, problem.operation_count, code, round(mean_value(results)), round(energy))


def _upsets(problem: Problem) -> Iterator[tuple[str, Problem, str]]:
    model = max(problem.jobs, key=lambda job: (len(job.operations) == 5, -job.size))

    def rush(size: float, due: float) -> Problem:
        order = Job("RUSH", model.operations, size=size, release=FREEZE, due=due)
        return problem.replace(jobs=[*problem.jobs, order])

    def down(machine: batchshop.Machine) -> batchshop.Machine:
        others = [span for span in machine.available or () if not 3 * DAY <= span[0] < 4 * DAY]
        return machine.replace(available=others)

    yield "Nothing", problem, "tardiness"
    yield "A rush order, due in a week", rush(300, FREEZE + 7 * DAY), "tardiness"
    for size in (300, 480):
        yield (
            f"A rush order of {size} kg, due at 08:00 next day",
            rush(size, 3 * DAY + 480),
            "tardiness",
        )
    for name in ("HF-1", "HF-2", "HF-3"):
        machines = [down(own) if own.name == name else own for own in problem.machines]
        yield (
            f"{name} is down on Thursday",
            problem.replace(machines=machines),
            "tardiness+10*changes",
        )


def replanning(options: argparse.Namespace) -> None:
    """Replanning the rule of thumb's plan on Wednesday at 10:00, in 10 s"""
    header("What has changed", "Objective", "Open steps", "Moved", "Tardiness")
    problem, plan = _plant()
    open_steps = sum(len(batch.operations) for batch in plan.batches if batch.start >= FREEZE)
    warnings.simplefilter("ignore", batchshop.Notice)
    for what, changed, objective in _upsets(problem):
        if options.only in what:
            settings = {"start": BY_HAND, "freeze_until": FREEZE, "then": None}
            results = solved(options, changed.replace(name=what), objective, 10, **settings)
            measures = [measure_schedule(changed, result.best, plan) for result in results]
            moved, late = (mean(own[name] for own in measures) for name in ("changes", "tardiness"))
            row(what, f"`{objective}`", open_steps, round(moved, 1), late)


if __name__ == "__main__":
    main(planning, tenfold, replanning)
