"""From a schedule of a whole shop, the one of a part that shows the part to be a relaxation."""

from batchshop import Batch, Schedule
from batchshop.core.checker.freeze import check_freeze
from batchshop.core.checker.pins import check_pins
from batchshop.core.checker.schedules import check_schedule
from batchshop.core.schedule import (
    batches_by_machine,
    stops_by_machine,
    stops_by_position,
)


def faults_in_part(part, schedule):
    witness, freeze = _witness(part, schedule), part.freeze
    return (
        check_schedule(part.problem, witness, freeze.until if freeze else None)
        or check_freeze(part.problem, freeze, witness)
        or check_pins(part.baseline, witness)
    )


def _witness(part, schedule):
    """Every batch keeps its start, with the members that are left, and the last stop before it."""
    jobs, flat = {job.name: job for job in part.problem.jobs}, part.flattened()
    sequences, all_stops = batches_by_machine(schedule), stops_by_machine(schedule)
    batches, stops = [], []
    for timetable in flat.timetables:
        machine, position, stop = timetable.machine, 0, None
        own = sequences.get(machine.name, [])
        stop_before = stops_by_position(own, all_stops.get(machine.name, []))
        for index, batch in enumerate(own):
            if stop is None or position > len(timetable.kept) or not timetable.past.stop:
                stop = stop_before.get(index, stop)
            members = [
                (name, step)
                for name, step in batch.operations
                if name in jobs and step <= len(jobs[name].operations)
            ]
            if not members:
                continue
            stops += [stop] * bool(stop and position and machine.maintenance)
            position, stop, end = position + 1, None, batch.end
            if position > len(timetable.kept) or part.freeze.until <= batch.start:
                time = max(jobs[j].operations[k - 1].times[machine.name] for j, k in members)
                length = time * position ** max(jobs[j].deterioration for j, _ in members)
                if abs(length - timetable.worked(batch.start, end)) > 1e-6:
                    end = timetable.end_of(batch.start, length)
            batches.append(Batch(machine.name, batch.start, end, members))
    return Schedule(batches, stops)
