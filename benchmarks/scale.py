"""Large shops, on two cores and timed from outside. The method is in docs/benchmarks.md."""

import gzip
import json
import subprocess
import sys
import tempfile
from argparse import Namespace
from functools import partial
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import batchshop
from benchmarks.changes import mean_value
from benchmarks.common import SUITE, from_outside, header, main, row, sides, warm_up
from benchmarks.large_shops import busy_plant, ovens, wide_hall
from benchmarks.runs import solved
from benchmarks.shared_use import priced_shop

_SCRATCH = tempfile.TemporaryDirectory()
_COPIES = [("long", 1, 10), ("long", 10, 10), ("long", 30, 30), ("wide", 10, 10), ("wide", 30, 10)]


class Means(NamedTuple):
    value: float
    tie: float
    gap: float
    seconds: float  # the most
    megabytes: float


def _folder(options: Namespace) -> Path:
    return options.keep or Path(_SCRATCH.name)


def _saved(options: Namespace, problem: batchshop.Problem) -> Path:
    batchshop.write(problem, path := _folder(options) / f"{problem.name}.json")
    return path


def _solved(options: Namespace, path: Path, seconds: float, method: str = "auto") -> Means:
    warm_up()
    runs, output = (
        [],
        _folder(options) / f"{path.stem}.{method[:8]}.result.json",
    )
    for seed in range(options.seeds if method == "auto" else 1):
        settings = ["--time-limit", options.seconds or seconds, "--seed", seed, "--method", method]
        cost = from_outside("solve", path, *settings, "--workers", 2, "-o", output)
        result = json.loads(output.read_text("utf-8"))
        (value,), (bound,) = (
            own.values() for own in (result["solutions"][0]["values"], result["lower_bounds"])
        )
        *_, tie = result["solutions"][0]["then"].values()
        runs.append((value, tie, 1 - bound / value if value else 0, *cost))
    columns = list(zip(*runs, strict=True))
    return Means(*map(mean, columns[:3]), *map(max, columns[3:]))


def _repeated(options: Namespace, plant: Path, how: str, copies: int) -> Path:
    path = _folder(options) / f"{plant.stem}-{how}-{copies}.json"
    command = [sys.executable, options.data.parent / "repeat.py", plant, how, str(copies)]
    path.write_bytes(subprocess.check_output(command))
    return path


def _copies_of(options: Namespace, plant: Path) -> None:
    for how, copies, seconds in (own for own in _COPIES if options.only in f"{own[0]} {own[1]}"):
        own = _solved(options, _repeated(options, plant, how, copies), seconds)
        figures = round(own.value / copies), round(own.tie / copies), f"{own.seconds:.1f}"
        row(plant.stem, f"{how} {copies}", seconds, *figures, round(own.megabytes))


def copies(options: Namespace) -> None:
    """Copies of the plant"""
    header("Plant", "Copies", "Limit", "Tardiness per copy", "Bill per copy", "Seconds", "Peak MB")
    _copies_of(options, SUITE / "plant" / "plant-tariff.json")


def busy_copies(options: Namespace) -> None:
    """Copies of two generated plants with late lots"""
    header("Plant", "Copies", "Limit", "Tardiness per copy", "Bill per copy", "Seconds", "Peak MB")
    for seed in (7, 8):
        path = _saved(options, busy_plant(seed))
        content = json.loads(path.read_text("utf-8"))
        content["jobs"] = [{"release": 0} | job | {"order": None} for job in content["jobs"]]
        path.write_text(json.dumps(content), "utf-8")
        _copies_of(options, path)


def _unpacked_fab(options: Namespace, name: str) -> Path:
    path = _folder(options) / f"{name}.json"
    packed = options.data / "whole-fab" / f"{name}.json.gz"
    path.write_bytes(gzip.decompress(packed.read_bytes()))
    return path


def whole_fab(options: Namespace) -> None:
    """A whole fab"""
    header("Fab", "Limit", "`auto`", "Gap", "`dispatch`", "First come", "Seconds", "Peak MB")
    for name, seconds in (("HVLM-05", 10), ("HVLM-25", 30)):
        path = _unpacked_fab(options, name)
        own = _solved(options, path, seconds)
        rules = (_solved(options, path, seconds, f"dispatch:rule={r}") for r in ("fifo", "atc"))
        first_come, urgent = (f"{rule.value / 1e6:.1f}" for rule in rules)
        figures = f"{own.value / 1e6:.1f}", f"{own.gap:.1%}", urgent, first_come
        row(name, seconds, *figures, f"{own.seconds:.1f}", round(own.megabytes))


def gaps(options: Namespace) -> None:
    """Gaps of large one-step shops"""
    header("Shop", "Value", "Gap")
    shops = [ovens(count, seed) for seed, count in enumerate((1000, 2000, 3500, 5000), 100)]
    for seed, machines in enumerate((4, 40), 100):
        shops.append(batchshop.generate("diffusion", seed=seed, jobs=6000, machines=machines))
    for problem in (own for own in shops if options.only in own.name):
        own = _solved(options, _saved(options, problem), 10)
        row(problem.name, own.value, f"{own.gap:.1%}")


def undated(options: Namespace) -> None:
    """Large shops in which no due date counts, at 5 s"""
    header("Shop", "Objective", "Value", "Gap")
    arrivals = batchshop.generate("arrivals", seed=100, jobs=5000, machines=6)
    for problem, name in (
        (arrivals, "energy"),
        (arrivals, "flow_time"),
        (priced_shop(100, jobs=6000, machines=25, slots=2500, longest=12), "energy_cost"),
        (batchshop.generate("plant", seed=100, jobs=600, tariff=True), "energy_cost"),
    ):
        if options.only in problem.name:
            results = solved(options, problem, name, 5)
            row(problem.name, name, mean_value(results), f"{mean(r.gap for r in results):.1%}")


def punctuality(options: Namespace) -> None:
    """The most seconds under a limit of 10, and after a Ctrl-C seven seconds into one of 20"""
    header("Shop", "Two workers", "Eight workers", "After Ctrl-C")
    warm_up()
    year = _repeated(options, SUITE / "plant" / "plant-tariff.json", "long", 60)
    autoclaves = batchshop.generate("autoclaves", seed=100, jobs=8000)
    generated = (_saved(options, problem) for problem in (wide_hall(100), autoclaves))
    for path in (year, *generated, _unpacked_fab(options, "HVLM-25")):
        cells = []
        for workers, limit, signal_at in ((2, 10, 0), (8, 10, 0), (2, 20, 7)):
            output = Path(_SCRATCH.name, "punctual.json")
            command = "solve", path, "--workers", workers, "--time-limit", limit, "-o", output
            runs = (
                from_outside(*command, "--seed", seed, ctrl_c_after=signal_at)
                for seed in range(options.seeds)
            )
            cells.append(f"{max(seconds for seconds, _ in runs) - signal_at:.1f}")
        row(path.stem, *cells)


def size_limit(options: Namespace) -> None:
    """Seconds and peak megabytes near the size limit, and with the slowest outputs (one run)"""
    header("Shop", "Steps", "Written", "Limit", *sides(options))
    warm_up()
    arrivals = partial(batchshop.generate, "arrivals", jobs=200_000, machines=20)
    routes = partial(batchshop.generate, "hybrid-flow", jobs=40_000, stages=5, machines=5)
    for build, limit, suffixes in (
        (partial(arrivals, jobs=30_000, machines=10), 5, [".html", ".xlsx"]),
        (routes, 10, [".json"]),
        (arrivals, 10, [".json"]),
        (lambda: _in_tenths(arrivals()), 10, [".json"]),
        (partial(batchshop.generate, "plant", jobs=33_000), 10, [".json"]),
    ):
        path = _saved(options, problem := build())
        outputs = [f"--output={_SCRATCH.name}/plan{suffix}" for suffix in suffixes]
        settings = "--objective", problem.objectives[0], "--time-limit", limit
        command = "solve", path, *settings, *outputs
        costs = (from_outside(*command, **environment) for environment in sides(options).values())
        cells = (f"{seconds:.1f} s, {peak:.0f} MB" for seconds, peak in costs)
        row(problem.name, problem.operation_count, ", ".join(suffixes), limit, *cells)


def _in_tenths(problem: batchshop.Problem) -> batchshop.Problem:
    def shortened(step: batchshop.Operation) -> batchshop.Operation:
        return step.replace(times={machine: time / 10 for machine, time in step.times.items()})

    jobs = [
        job.replace(release=job.release / 10, operations=list(map(shortened, job.operations)))
        for job in problem.jobs
    ]
    return problem.replace(name=f"{problem.name}, in tenths", jobs=jobs)


def first_run(options: Namespace) -> None:
    """From an empty cache (one run)"""
    header("Step", "Seconds")
    quick, cache = {"BATCHSHOP_CACHE_DIR": f"{_SCRATCH.name}/quick"}, f"{_SCRATCH.name}/cache"
    first, _ = from_outside("solve", "plant", "--time-limit", 0, **quick)
    row("The plant's first plan: `solve plant --time-limit 0`", f"{first:.0f}")
    for step in (("solve", "plant"), ("solve", "foundry"), ("compile",)):
        seconds, _ = from_outside(*step, BATCHSHOP_CACHE_DIR=cache)
        row(f"`{' '.join(step)}`", f"{seconds:.0f}")


if __name__ == "__main__":
    main(copies, busy_copies, whole_fab, gaps, undated, punctuality, size_limit, first_run)
