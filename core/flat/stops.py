"""A stop of no length behind a batch of no length is read as coming before that batch."""

from itertools import pairwise

from batchshop.core.flat.columns import FlatProblem
from batchshop.core.numbers import tidy
from batchshop.core.schedule import Batch, Schedule, batches_by_machine, stops_by_machine


def with_stops_as_read(flat: FlatProblem, schedule: Schedule) -> Schedule:
    """Move each such stop to where it will be seen, which is before the batch's setup."""
    if not flat.has_setups or all(stop.end > stop.start for stop in schedule.maintenance):
        return schedule
    frozen, until = (flat.freeze.kept.maintenance, flat.freeze.until) if flat.freeze else ((), 0)
    starts = {member: batch.start for batch in schedule.batches for member in batch.operations}

    def vacated(batch: Batch) -> float:
        stays = (
            starts.get((name, step + 1), 0)
            for name, step in batch.operations
            if flat.operations.blocks[flat.first_operation[name] + step - 1]
        )
        return tidy(max(batch.end, until, *stays))

    sequences, stops = batches_by_machine(schedule), []
    for machine, own in stops_by_machine(schedule).items():
        gaps = {
            batch.start: (before.end, vacated(before))
            for before, batch in pairwise(sequences[machine])
            if before.end < batch.start == batch.end
        }
        last = -1.0
        for stop in own:
            opens = time = stop.start
            while (
                stop.start == stop.end
                and stop not in frozen
                and gaps.get(time, (0, time))[1] < time
            ):
                opens, time = gaps[time]
            # With no batch time between them, two stops do no more than one.
            if time == stop.start and (time != last or stop in frozen):
                stops.append(stop)
            elif time < stop.start and last < opens:
                stops.append(stop.replace(start=time, end=time))
            last = time
    return Schedule(schedule.batches, stops)
