"""Builds small shops with the rules of other trades in few words."""

from batchshop import Batch, Job, Operation, Schedule


def job(name, *steps, **fields):
    """A step is an Operation, or just its times."""
    return Job(name, [s if isinstance(s, Operation) else Operation(s) for s in steps], **fields)


def plan(*rows):
    """A row is a machine, a start, an end, and members such as "A1"."""
    return Schedule([Batch(*row[:3], [(own[0], int(own[1])) for own in row[3:]]) for row in rows])


def pinned(schedule, times="", order=""):
    """Mark the loads whose first members, such as "A1", are among these."""
    marks = dict.fromkeys(times.split(), True) | dict.fromkeys(order.split(), "order")
    firsts = (f"{batch.operations[0][0]}{batch.operations[0][1]}" for batch in schedule.batches)
    pairs = zip(schedule.batches, firsts, strict=True)
    return Schedule([batch.replace(pinned=marks.get(first, False)) for batch, first in pairs])
