"""The two further rules of a replanned schedule."""

from collections.abc import Iterator

from batchshop.core.checker.schedules import members_of, setups_before
from batchshop.core.flat.timetable import Freeze
from batchshop.core.numbers import TOLERANCE, show
from batchshop.core.problem.shop import Problem
from batchshop.core.schedule import Batch, Schedule, Stop, batches_by_machine


def check_freeze(problem: Problem, freeze: Freeze | None, schedule: Schedule) -> list[str]:
    """Return whatever frozen thing is missing, and whatever else starts too early."""
    if freeze is None:
        return []
    kept = {_identity(span) for span, _ in _beginnings(problem, freeze.kept)}
    spans = {_identity(span): begins for span, begins in _beginnings(problem, schedule)}
    return [
        *(f"what ran on {key[0]!r} from {show(key[1])} is not kept" for key in kept - spans.keys()),
        *(
            f"something new starts on {key[0]!r} at {show(begins)}, before {show(freeze.until)}"
            for key, begins in spans.items()
            if key not in kept and begins < freeze.until - TOLERANCE
        ),
    ]


def _identity(span: Batch | Stop) -> tuple[str, float, frozenset[tuple[str, int]]]:
    members = span.operations if isinstance(span, Batch) else ()
    return span.machine, round(span.start, 7), frozenset(members)


def _beginnings(problem: Problem, schedule: Schedule) -> Iterator[tuple[Batch | Stop, float]]:
    """A batch begins with its setup."""
    jobs, sequences = {job.name: job for job in problem.jobs}, batches_by_machine(schedule)
    yield from ((stop, stop.start) for stop in schedule.maintenance)
    for machine in problem.machines:
        batches = sequences.get(machine.name, [])
        setups = setups_before(machine, [members_of(batch, jobs) for batch in batches])
        for batch, setup in zip(batches, setups, strict=True):
            yield batch, batch.start - (setup.time if setup else 0)
