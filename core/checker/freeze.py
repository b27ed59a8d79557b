"""The further rules of a replanned schedule: the past stays as it is."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from batchshop.core.checker.hours import Hours
from batchshop.core.checker.schedules import members_of, setups_before
from batchshop.core.numbers import coincide, is_by, show
from batchshop.core.problem.shop import Problem
from batchshop.core.schedule import Batch, Freeze, Schedule, Stop, batches_by_machine


def check_freeze(problem: Problem, freeze: Freeze | None, schedule: Schedule) -> list[str]:
    """Return whatever frozen thing is missing, and whatever else starts too early."""
    if freeze is None:
        return []
    kept, spans = _Index(freeze.kept.spans), _Index(schedule.spans)
    resumed = {batch.machine for batch in schedule.batches if batch not in kept}
    last_stops = {stop.machine: stop for stop in freeze.kept.maintenance}
    needless = [last_stops[machine] for machine in freeze.optional_stops - resumed]
    return [
        *(
            f"what ran on {span.machine!r} from {show(span.start)} is not kept"
            for span in freeze.kept.spans
            if span not in spans and span not in needless
        ),
        *(
            f"something new starts on {span.machine!r} at {show(begins)}, "
            f"before {show(freeze.until)}"
            for span, begins in beginnings(problem, schedule)
            if not is_by(freeze.until, begins) and span not in kept
        ),
    ]


def _key(span: Batch | Stop) -> tuple[str, frozenset[tuple[str, int]]]:
    return span.machine, frozenset(span.operations if isinstance(span, Batch) else ())


class _Index:
    """Finds a batch or stop again, whatever rounding has done to its times."""

    def __init__(self, spans: Iterable[Batch | Stop]) -> None:
        self._alike: dict[object, list[Batch | Stop]] = defaultdict(list)
        for span in spans:
            self._alike[_key(span)].append(span)

    def __contains__(self, span: Batch | Stop) -> bool:
        return any(
            coincide(span.start, other.start) and coincide(span.end, other.end)
            for other in self._alike.get(_key(span), ())
        )


def beginnings(problem: Problem, schedule: Schedule) -> Iterator[tuple[Batch | Stop, float]]:
    """A batch begins with its setup."""
    jobs, sequences = {job.name: job for job in problem.jobs}, batches_by_machine(schedule)
    yield from ((stop, stop.start) for stop in schedule.maintenance)
    for machine in problem.machines:
        batches, hours = sequences.get(machine.name, []), Hours(machine)
        setups = setups_before(machine, [members_of(batch, jobs) for batch in batches])
        for batch, setup in zip(batches, setups, strict=True):
            yield batch, hours.setup_begins(batch.start, setup.time if setup else 0)
