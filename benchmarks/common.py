"""What the benchmark scripts share: the suite, their command line and their tables."""

import argparse
import csv
import json
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from pathlib import Path

import batchshop
from batchshop import Problem
from benchmarks import changes
from benchmarks.releases import release

SUITE = Path(__file__).parent / "suite"
Section = Callable[[argparse.Namespace], None]


def main(*sections: Section) -> None:
    """Run the sections named on the command line, or all."""
    named = {section.__name__: section for section in sections}
    parser = argparse.ArgumentParser()
    parser.add_argument("sections", nargs="*", help=", ".join(named))
    parser.add_argument("--data", type=Path, help="holds other people's problems, a folder per set")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, help="in place of the limits of `auto`'s sections")
    parser.add_argument("--only", default="", help="only problems with this in their name")
    parser.add_argument("--keep", type=Path, help="a folder for the problem and result files")
    parser.add_argument("--no-peers", action="store_true", help="skip the other solvers on those")
    parser.add_argument("--against", metavar="COMMIT", help="runs in turns with this checkout")
    options = parser.parse_args()
    if options.keep:
        options.keep.mkdir(parents=True, exist_ok=True)
    options.mk = options.data and options.data / "fjsp"
    with release(options.against) if options.against else nullcontext() as options.release:
        for name in options.sections or named:
            print(f"\n### {named[name].__doc__}\n")
            options.changes = []
            named[name](options)
            changes.report(options.against, options.changes)


def sides(options: argparse.Namespace) -> dict[str, dict[str, str]]:
    """Return the environment for commands of this checkout, and for those of `--against`."""
    earlier = {options.against: options.release.environment} if options.release else {}
    return {"This checkout": {}} | earlier


def header(*names: str) -> None:
    row(*names)
    row(*["---"] * len(names))


def row(*cells: object) -> None:
    texts = (f"{cell:.7g}" if isinstance(cell, float) else str(cell) for cell in cells)
    print(f"| {' | '.join(texts)} |", flush=True)


def keep(options: argparse.Namespace, result: batchshop.Result) -> None:
    if options.keep:
        stem = options.keep / f"{result.problem.name}.{result.method}.{'-'.join(result.objectives)}"
        batchshop.write(result.problem, f"{stem}.problem.json")
        result.write(f"{stem}.result.json")


def warm_up() -> None:
    batchshop.solve(batchshop.read("foundry"), method="search", iterations=1)


def suite_problem(name: str, options: argparse.Namespace) -> Problem | None:
    """None for an extended MK problem without its source, which is not ours to ship."""
    if name.startswith("e-mk"):
        sources = sorted(options.mk.glob(f"[Mm][Kk]{name[4:]}.*")) if options.mk else []
        return batchshop.generate("extended-mk", source=sources[0]) if sources else None
    path = SUITE / f"{name}.json"
    return batchshop.read(path if path.exists() else name)


def reference_rows(options: argparse.Namespace) -> Iterator[tuple[Problem, dict[str, str]]]:
    with (SUITE / "reference.csv").open() as file:
        for entry in csv.DictReader(file):
            name = entry["file"].removesuffix(".json")
            if options.only in name and (problem := suite_problem(name, options)):
                yield problem, entry


def published(
    options: argparse.Namespace, folder: str, pattern: str = "*", table: str = "best_known.csv"
) -> Iterator[tuple[Problem, float]]:
    """Yield other people's problems with their best known values."""
    with (options.data / folder / table).open() as file:
        for entry in csv.DictReader(file):
            if Path(entry["file"]).match(pattern) and options.only in entry["file"]:
                problem = batchshop.read(options.data / folder / entry["file"])
                yield problem, float(entry["best_known"])


def small_cases(
    options: argparse.Namespace,
) -> Iterator[tuple[Problem, str, list[tuple[float, ...]]]]:
    """Yield each small problem with objectives and their proven points."""
    for name, known in json.loads((SUITE / "small" / "optima.json").read_text()).items():
        if options.only in name:
            problem = batchshop.read(SUITE / "small" / f"{name}.json")
            yield from ((problem, key, [(value,)]) for key, value in known["optimum"].items())
            if front := known.get("makespan_energy_front"):
                yield problem, "makespan,energy", [tuple(point) for point in front]


def points(result: batchshop.Result) -> list[tuple[float, ...]]:
    return [tuple(round(value, 3) for value in s.values.values()) for s in result.solutions]


def from_outside(
    *arguments: object, ctrl_c_after: float = 0, **environment: str
) -> tuple[float, float]:
    """Return a command's seconds and peak megabytes."""
    command = [sys.executable, "-m", "batchshop", *map(str, arguments)]
    if ctrl_c_after:  # A shell's background job ignores it, and its children would too.
        signal.signal(signal.SIGINT, signal.default_int_handler)
    began = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, env=os.environ | environment)
    if ctrl_c_after:
        time.sleep(ctrl_c_after)
        os.kill(process.pid, signal.SIGINT)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{command} failed")
    return time.perf_counter() - began, usage.ru_maxrss / 1024
