"""Moves per second for every engine: python -m benchmarks.moves [--against COMMIT]

Each row is a counted run of `search` on one core, on a shop that this engine leads. The count is
that of `iterations`, in which a dearer step stands for a fixed number of moves.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path
from random import Random

import batchshop
from benchmarks import harmless
from benchmarks.common import header, row
from benchmarks.job_shops import flexible_job_shop, job_shop, with_waits, without_buffers
from benchmarks.shared_use import crewed_shop, priced_shop

_RUNS = 3
# It uses only public names, so that any release can run it. The empty run is the set-up's time.
_TIMER = """
import sys, time, batchshop
def seconds(problem, objective, moves):
    began = time.perf_counter()
    batchshop.solve(problem, objective, method="search", iterations=moves, workers=1, then="none")
    return time.perf_counter() - began
for line in sys.stdin:
    path, objective, moves = line.split("|")
    try:
        problem = batchshop.read(path)
    except batchshop.InputError:  # It has a rule that this release lacks.
        print("nan", flush=True)
        continue
    empty = min(seconds(problem, objective, 1) for _ in range(2))
    print(int(moves) / (seconds(problem, objective, int(moves)) - empty), flush=True)
"""


def _cases():
    def generated(family, **sizes):
        return batchshop.generate(family, seed=1, **sizes)

    def tightened(problem, rule):
        plan = batchshop.solve(problem, method="search", iterations=10**5, workers=1).best
        return rule(problem, plan, Random(0))

    fab, flexible = generated("fab", jobs=60), flexible_job_shop(20, 12, 1)
    diffusion = generated("diffusion")
    yield "annealing, one step", generated("arrivals", jobs=300, machines=5), "energy", 5 * 10**6
    yield "annealing, routes", generated("hybrid-flow", jobs=60, stages=5), "energy", 10**6
    yield "annealing, maintenance", generated("maintenance", jobs=250), "energy", 2 * 10**6
    yield "furnaces", diffusion, "tardiness", 2 * 10**6
    yield "routes", fab, "tardiness", 5 * 10**5
    yield "tabu", flexible, "makespan", 3 * 10**6
    yield "job orders", _flow_shop(), "makespan", 3 * 10**6
    yield "sweeps", crewed_shop(1, 15, 15, 9), "makespan", 2 * 10**6
    yield "tariffs", priced_shop(1, 200, 20, 300, 12), "energy_cost", 5 * 10**6
    yield "timetabling", generated("plant"), "energy", 2 * 10**5
    yield "routes, with breaks", tightened(fab, harmless.breaks), "tardiness", 3 * 10**5
    yield "routes, with waits", tightened(fab, harmless.waits), "tardiness", 3 * 10**5
    yield "tabu, with breaks", tightened(flexible, harmless.breaks), "makespan", 4 * 10**5
    yield "critical paths", tightened(job_shop(20, 15, 1), harmless.waits), "makespan", 3 * 10**5
    yield "beams", with_waits(job_shop(30, 10, 1), 0), "makespan", 3 * 10**5
    yield "wedging", without_buffers(job_shop(20, 10, 1)), "makespan", 10**6


def _flow_shop():
    rng, stages = Random(1), [[f"S{stage}M{n}" for n in range(3)] for stage in range(8)]
    jobs = [
        batchshop.Job(
            f"J{job}", [batchshop.Operation(dict.fromkeys(s, rng.randint(1, 99))) for s in stages]
        )
        for job in range(50)
    ]
    return batchshop.Problem([batchshop.Machine(name) for s in stages for name in s], jobs)


def _installed(commit: str, folder: Path) -> dict[str, str]:
    """Return the environment in which `batchshop` is that commit's."""
    source, target = folder / "source", folder / "installed"
    subprocess.run(["git", "clone", "-q", Path(__file__).parents[1], source], check=True)
    subprocess.run(["git", "-C", source, "checkout", "-q", commit], check=True)
    install = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", target]
    subprocess.run([*install, source], check=True)
    return os.environ | {"PYTHONPATH": str(target)}


def _rate(timer: subprocess.Popen, order: str) -> float:
    print(order, file=timer.stdin, flush=True)
    return float(timer.stdout.readline())


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--against", metavar="COMMIT", help="runs in turns with this checkout")
    parser.add_argument("--only", default="", help="only rows with this in their name")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name, ExitStack() as stack:
        folder, pipes = Path(name), {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        sides = [os.environ, *([_installed(options.against, folder)] if options.against else [])]
        command = [sys.executable, "-c", _TIMER]
        timers = [
            stack.enter_context(subprocess.Popen(command, env=side, text=True, **pipes))
            for side in sides
        ]
        header("Engine", "Million a second", *[options.against, "Change"] * bool(options.against))
        for label, problem, objective, moves in (c for c in _cases() if options.only in c[0]):
            batchshop.write(problem, path := folder / "problem.json")
            order = f"{path}|{objective}|{moves}"
            runs = [[_rate(timer, order) for timer in timers] for _ in range(_RUNS)]
            ours, *theirs = map(max, zip(*runs, strict=True))
            cells = (
                (f"{own / 1e6:.2f}", f"{ours / own - 1:+.0%}") if own > 0 else ("", "")
                for own in theirs
            )
            row(label, f"{ours / 1e6:.2f}", *(cell for pair in cells for cell in pair))


if __name__ == "__main__":
    main()
