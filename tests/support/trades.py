"""Builds small shops with the rules of other trades in few words."""

from batchshop import Batch, Job, Operation, Schedule


def job(name, *steps, **fields):
    """A step is an Operation, or just its times."""
    return Job(name, [s if isinstance(s, Operation) else Operation(s) for s in steps], **fields)


def plan(*rows):
    """A row is a machine, a start, an end, and members such as "A1"."""
    return Schedule([Batch(*row[:3], [(own[0], int(own[1])) for own in row[3:]]) for row in rows])
