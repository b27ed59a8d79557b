"""The planner's questions. See docs/benchmarks.md, "The planner's day"."""

import re
import subprocess
import sys
import tempfile
import time
import warnings
from argparse import Namespace
from pathlib import Path

import openpyxl

import batchshop
from batchshop.core.wording import Wording
from batchshop.questions.present import orders_in
from batchshop.waiting.holdups import Holdups
from benchmarks.common import header, keep, main, row
from tests.support.causes import KINDS, planted

PLANT = Path(__file__).parent.parent / "tests" / "data" / "plant" / "plant.xlsx"
NOW = "2027-01-05 10:00"
ENQUIRIES = (("04100-03", 200), ("04184-04", 2040), ("04198-05", 100), ("04205-07", 1390))
_UNSEEN = range(100, 120)  # The weights of the blame were set on the seeds below 18.
_ANSWERS = (
    r"^(\d+) of \d+ orders",
    r"main cause is (.*)\.",
    r"bottleneck is (.*?):",
    r"^  1   (.*?)  ",
    r"^  1 .* (\d+) +\d+$",
)
_LEAST_LATENESS = 24 * 60


def _command(*words: object) -> tuple[str, float]:
    began = time.monotonic()
    command = [sys.executable, "-m", "batchshop", *map(str, words)]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    return done.stdout, time.monotonic() - began


def causes(options: Namespace) -> None:
    """Plant one cause, as mildly as makes a day of lateness, and ask why."""
    header("Seed", "Planted", "At", "Named", "Bottleneck", "Best remedy, and what it saves")
    hits = []
    for seed in map(int, options.only.split(",")) if options.only else _UNSEEN:
        for severity in range(1, 7):
            problem, cause = planted(seed, severity)
            plan = batchshop.solve(problem, "order_tardiness", time_limit=4)
            if plan.best and plan.best.values["order_tardiness"] >= _LEAST_LATENESS:
                break
        found = batchshop.why(problem, plan, time_limit=options.seconds)
        hits.append(found.cause == cause)
        best = found.remedies[0] if found.remedies else None
        saved = f"{best.words}: {best.saves / found.lateness:.0%}" if best else ""
        row(seed, KINDS[seed % len(KINDS)], cause, found.cause, found.bottleneck, saved)
        if best:
            keep(options, best.result)
    print(f"\nNamed in {sum(hits)} of {len(hits)}.")


def breakdown(options: Namespace) -> None:
    """HF-1 fails for three days, and the plan is made again from then"""
    header(
        "From", "Lots", "Seed", "Late", "Cause", "Bottleneck", "Best remedy", "Late then", "Seconds"
    )
    with tempfile.TemporaryDirectory() as folder:
        export, fixed = Path(folder, "down.xlsx"), Path(folder, "down.json")
        plan, replan = Path(folder, "plan.json"), Path(folder, "replan.json")
        for seed in range(options.seeds):
            since, until = (f"2027-01-{4 + seed + days:02} 10:00" for days in (0, 3))
            book = openpyxl.load_workbook(PLANT)
            sheet = book.create_sheet("Downtime")
            sheet.append(["Machine", "From", "To"])
            sheet.append(["HF-1", since, until])
            book.save(export)
            _command("solve", PLANT, "--seed", seed, "-o", plan)
            lots = batchshop.read_result(plan, batchshop.read(PLANT))
            batchshop.write(batchshop.read(export, lots_of=lots), fixed)
            for name, shop in (("split anew", export), ("as planned", fixed)):
                _command("solve", shop, "--start", plan, "--freeze-until", since, "-o", replan)
                text, seconds = _command("why", shop, replan)
                found = (re.search(own, text, re.MULTILINE) for own in _ANSWERS)
                row(since, name, seed, *(own[1] if own else "" for own in found), round(seconds, 1))


def quotes(options: Namespace) -> None:
    """Quote by the command; then book the order, and replan from the old plan and the new."""
    with tempfile.TemporaryDirectory() as folder:
        plan, promise, booked = (Path(folder, f"{n}.xlsx") for n in ("plan", "promise", "booked"))
        for seed in range(options.seeds):
            _command("solve", PLANT, "--seed", seed, "-o", plan)
            for part, quantity in ENQUIRIES:
                ask = "quote", PLANT, plan, "--part", part, "--quantity", quantity
                _, seconds = _command(*ask, "--freeze-until", NOW, "--seed", seed)
                text, _ = _command(*ask, "--freeze-until", NOW, "--seed", seed, "-o", promise)
                due = text.partition("to the export, due ")[2].partition(",")[0]
                book = openpyxl.load_workbook(PLANT)
                book["Orders"].append(["QUOTE", part, "", quantity, NOW, due])
                book.save(booked)
                late = [_late_after_booking(booked, start) for start in (promise, plan)]
                dates = (" ".join(line.split()) for line in text.splitlines()[2:5])
                print(
                    seed, part, f"{seconds:.2f} s", *dates, f"late when booked: {late}", sep=" | "
                )


def _late_after_booking(export: Path, start: Path) -> int:
    problem = batchshop.read(export)
    result = batchshop.solve(problem, start=batchshop.read_result(start, problem), freeze_until=NOW)
    return sum(order.late_by > 0 for order in orders_in(problem, result.solutions[0]))


def waits(options: Namespace) -> None:
    """How many of the plant's orders wait for the quench tank, or for no reason, and how long."""
    problem = batchshop.read(PLANT)
    for seed in range(options.seeds):
        result = batchshop.solve(problem, seed=seed, time_limit=options.seconds)
        began, holdups = time.monotonic(), Holdups(problem, result, result.solutions[0])
        every = [
            (job.order or job.name, own)
            for job in problem.jobs
            for step in range(len(job.operations))
            for own in holdups.of(job.name, step + 1)
        ]
        print(f"seed {seed}, explained in {time.monotonic() - began:.2f} s", end="")
        for title in ("QT-1", "nothing"):
            found = [(order, own) for order, own in every if title in (own.subject, own.kind)]
            total = Wording(problem).hours(sum(own.until - own.since for _, own in found))
            print(f"; {title}: {len({order for order, _ in found})} orders, {total}", end="")
        print()


if __name__ == "__main__":
    warnings.simplefilter("ignore", batchshop.Notice)
    main(waits, causes, breakdown, quotes)
