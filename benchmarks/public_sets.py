"""The sections of benchmarks.auto on other people's problems."""

import math
from argparse import Namespace
from statistics import mean

from ortools.sat.python import cp_model

from benchmarks.changes import mean_value
from benchmarks.common import header, published, row
from benchmarks.peers import pyjobshop_peer
from benchmarks.runs import cpsat_value, peer_value, solved

_PEERS = {
    "PyJobShop": lambda problem, _: peer_value(pyjobshop_peer.solve, problem, "makespan"),
    "`cpsat`": cpsat_value,
}


def against_published(
    options: Namespace, folder: str, pattern: str, seconds: float, *peers: str
) -> None:
    peers = () if options.no_peers else peers
    header("File", "Best known", "`auto`", "Against it", "Proven gap", *peers)
    excesses, gaps = [], []
    for problem, best in published(options, folder, pattern):
        results = solved(options, problem, None, seconds)
        values = [mean_value(results), *(_PEERS[peer](problem, seconds) for peer in peers)]
        excesses.append([value / best - 1 for value in values])
        gaps.append(mean(result.gap for result in results))
        ours, *theirs = (round(value, 1) if value < math.inf else "none" for value in values)
        row(problem.name, best, ours, f"{excesses[-1][0]:+.2%}", f"{gaps[-1]:.1%}", *theirs)
    ours, *theirs = zip(*excesses, strict=True)
    means = (f"; {peer} {_summary(own)}" for peer, own in zip(peers, theirs, strict=True))
    print(
        f"\nMean {mean(ours):+.2%}, worst {max(ours):+.2%}, proven gap {mean(gaps):.1%}",
        *means,
        ".",
        sep="",
    )


def _summary(excesses: tuple[float, ...]) -> str:
    found = [excess for excess in excesses if excess < math.inf]
    missing = len(excesses) - len(found)
    return (f"{mean(found):+.2%}" if found else "-") + f", and no plan for {missing}" * bool(
        missing
    )


def diffusion(options: Namespace) -> None:
    """Chiang, Cheng and Fu's diffusion furnaces at 5 s"""
    against_published(options, "diffusion", "*", 5, "`cpsat`")


def diffusion_long(options: Namespace) -> None:
    """The same furnaces at 30 s"""
    against_published(options, "diffusion", "*", 30)


def fab(options: Namespace) -> None:
    """Knopp, Dauzère-Pérès and Yugma's wafer fabs at 10 s"""
    against_published(options, "fab", "*", 10, "`cpsat`")


def one_oven(options: Namespace) -> None:
    """Trindade, Araújo and Fampa's single ovens at 10 s"""
    against_published(options, "one-oven", "*", 10, "`cpsat`")


def brandimarte(options: Namespace) -> None:
    """Brandimarte's job shops at 10 s"""
    against_published(options, "fjsp", "mk*", 10, "PyJobShop")


def dauzere(options: Namespace) -> None:
    """Dauzère-Pérès and Paulli's job shops at 30 s"""
    against_published(options, "fjsp", "??a.*", 30)


def flow_shops(options: Namespace) -> None:
    """Naderi, Ruiz and Roshanaei's hybrid flow shops at 30 s"""
    against_published(options, "hybrid-flow-shop", "*", 30)


def flow_shop_values(options: Namespace) -> None:
    """Can the listed makespans be reached? CP-SAT, with each stage as a cumulative resource"""
    for problem, best in published(options, "hybrid-flow-shop", "*"):
        if len(problem.jobs) <= 50:
            model, stages = cp_model.CpModel(), [[] for _ in problem.jobs[0].operations]
            for job in problem.jobs:
                ready = 0
                for stage, step in zip(stages, job.operations, strict=True):
                    time = min(step.times.values())
                    model.add((start := model.new_int_var(0, int(best) - time, "")) >= ready)
                    stage.append(model.new_fixed_size_interval_var(start, time, ""))
                    ready = start + time
            for stage, step in zip(stages, problem.jobs[0].operations, strict=True):
                model.add_cumulative(stage, [1] * len(stage), len(step.times))
            solver = cp_model.CpSolver()
            settings = solver.parameters
            settings.max_time_in_seconds, settings.num_workers, settings.linearization_level = (
                40,
                1,
                0,
            )
            settings.use_overload_checker_in_cumulative = True
            settings.use_timetable_edge_finding_in_cumulative = True
            print(
                f"{problem.name}, makespan {best:g}: {solver.status_name(solver.solve(model))}",
                flush=True,
            )


def ovens(options: Namespace) -> None:
    """The Oven Scheduling Problem: up to 50 jobs at 10 s, and more at 30 s"""
    by_size, others = {}, []
    for problem, best in published(options, "oven", "*"):
        results = solved(options, problem, None, 10 if len(problem.jobs) <= 50 else 30)
        excess, is_proven = (
            mean_value(results) / best - 1,
            all(r.status == "optimal" for r in results),
        )
        by_size.setdefault(len(problem.jobs), []).append(
            (excess, is_proven, mean(r.gap for r in results))
        )
        if excess:
            others.append(
                (
                    problem.name,
                    len(problem.jobs),
                    round(best),
                    round(mean_value(results)),
                    f"{excess:+.3%}",
                )
            )
    header(
        "Jobs",
        "Files",
        "Proven optimal",
        "At or below best known",
        "Mean",
        "Worst",
        "Mean proven gap",
    )
    for size, runs in [*by_size.items(), ("all", [run for own in by_size.values() for run in own])]:
        excesses, proofs, gaps = zip(*runs, strict=True)
        reached = sum(excess <= 0 for excess in excesses)
        row(
            size,
            len(runs),
            sum(proofs),
            reached,
            f"{mean(excesses):+.3%}",
            f"{max(excesses):+.3%}",
            f"{mean(gaps):.1%}",
        )
    print()
    header("File", "Jobs", "Best known", "`auto`", "Against it")
    for cells in others:
        row(*cells)


SECTIONS = (
    brandimarte,
    dauzere,
    flow_shops,
    flow_shop_values,
    ovens,
    one_oven,
    diffusion,
    diffusion_long,
    fab,
)
