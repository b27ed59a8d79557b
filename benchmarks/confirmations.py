"""Replanning the heat-treatment plant from what its floor has booked."""

import argparse
import time
import warnings

import batchshop
from batchshop import Batch, Schedule
from benchmarks.common import SUITE, header, keep, main, row, warm_up

PLANT = SUITE / "plant"
EXPORTS = SUITE.parent.parent / "tests" / "data" / "plant"
FREEZE = "2027-01-05 10:00"
OBJECTIVE = "tardiness+1000*changes"


def _loads(plan: Schedule, until: float) -> set[tuple[str, frozenset[tuple[str, int]]]]:
    return {(own.machine, frozenset(own.operations)) for own in plan.batches if own.start < until}


def _places(plan: Schedule) -> dict[tuple[str, int], Batch]:
    return {member: batch for batch in plan.batches for member in batch.operations}


def tuesday(options: argparse.Namespace) -> None:
    """The rule of thumb's plan with the floor's confirmations, frozen on Tuesday at 10:00"""
    titles = ["Bookings", "Loads begun", "Of those, the plan's", "Open steps", "Moved", "Share"]
    header("Seed", *titles, "Tardiness", "Seconds")
    warm_up()
    warnings.simplefilter("ignore", batchshop.Notice)
    plain = batchshop.read(EXPORTS / "plant.xlsx")
    plan = batchshop.read_result(PLANT / "rule-of-thumb.json", plain)
    problem = batchshop.read(EXPORTS / "plant.xlsx", lots_of=plan)
    bookings = batchshop.read_confirmations(EXPORTS / "confirmations.csv", problem)
    for seed in range(options.seeds):
        began = time.perf_counter()
        result = batchshop.solve(
            problem,
            OBJECTIVE,
            start=plan,
            freeze_until=FREEZE,
            confirmations=bookings,
            seed=seed,
            time_limit=options.seconds,
        )
        seconds, until, new = time.perf_counter() - began, result.frozen_until, result.best
        keep(options, result.replace(method=f"seed{seed}"))
        past, planned = _loads(new, until), _loads(plan.best, until)
        before = _places(plan.best)
        pairs = [(before[step], own) for step, own in _places(new).items() if own.start >= until]
        moved = sum((old.machine, old.start) != (own.machine, own.start) for old, own in pairs)
        row(
            *(seed, len(bookings), len(past), f"{len(past & planned)} of {len(planned)}"),
            *(
                len(pairs),
                moved,
                f"{moved / len(pairs):.1%}",
                new.then["tardiness"],
                round(seconds, 1),
            ),
        )


if __name__ == "__main__":
    main(tuesday)
