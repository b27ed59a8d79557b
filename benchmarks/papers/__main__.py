"""Do the papers' claims hold here? python -m benchmarks.papers [STUDY...]"""

import tempfile
import time
from argparse import ArgumentParser, Namespace
from pathlib import Path

import batchshop
from batchshop.methods import choose
from benchmarks.papers import front_claims, makespan_claims, split_jobs, taguchi
from benchmarks.papers.campaigns import sample


def overhead(options: Namespace) -> None:
    """What the harness adds to a campaign of 2 s runs, report included"""
    problems = sample(options, "hybrid-flow", 8)[-4:]
    for method in ("search", "amoead"):  # compiles, which is done once and not per campaign
        choose(method).load(warm=True)
    began = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        report = batchshop.bench(
            problems, "search,amoead", folder, seeds=10, time_limit=2, parallel=2
        )
    seconds, runs = time.perf_counter() - began, sum(run["seconds"] for run in report.rows) / 2
    print(
        f"{len(report.rows)} runs, two at a time, took {runs:.1f} s, "
        f"and the campaign {seconds:.1f} s: {seconds / runs - 1:.1%} more."
    )


STUDIES = {
    study.__name__: study
    for study in (
        *(front_claims.amoead, makespan_claims.empga, front_claims.moabc),
        *(makespan_claims.eda_de, split_jobs.eda_de_gaps, front_claims.mode_mpc),
        *(taguchi.amoead_parameters, taguchi.moabc_parameters),
        *(taguchi.eda_de_parameters, taguchi.mode_mpc_parameters),
        overhead,
    )
}


def main() -> None:
    parser = ArgumentParser("python -m benchmarks.papers")
    parser.add_argument("studies", nargs="*", metavar="STUDY", help=", ".join(STUDIES))
    parser.add_argument("--data", type=Path, help="holds fjsp/, with Brandimarte's MK files")
    parser.add_argument("--keep", type=Path, help="a folder for the runs, from which to resume")
    parser.add_argument("--budget", choices=["counted", "time"], help="only budgets of this kind")
    parser.add_argument("--scale", type=float, default=1, help="multiplies evaluations and seconds")
    parser.add_argument("--seeds", type=int, help="instead of each study's own number")
    parser.add_argument("--all", action="store_true", help="every problem of the paper's design")
    parser.add_argument("--details", action="store_true", help="also the figures of each problem")
    parser.add_argument("--parallel", type=int, help="the most runs at once")
    options = parser.parse_args()
    if unknown := [name for name in options.studies if name not in STUDIES]:
        parser.error(f"unknown study {unknown[0]!r}. Give any of {', '.join(STUDIES)}.")
    if not 0 < options.scale < 10**6:
        parser.error(f"--scale is {options.scale:g}. Give a factor above 0, such as 10.")
    options.mk = options.data and options.data / "fjsp"
    with tempfile.TemporaryDirectory() as scratch:
        options.keep = options.keep or Path(scratch)
        for name in options.studies or STUDIES:
            print(f"\n### {STUDIES[name].__doc__}\n")
            try:
                STUDIES[name](options)
            except batchshop.InputError as error:
                parser.error(str(error))
            except KeyboardInterrupt:
                parser.exit(130, "Stopped. With --keep, the same command does the rest.\n")


if __name__ == "__main__":
    main()
