"""The jobs' steps in one direction of time, and partial plans of equally many jobs."""

from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Ints
from batchshop.heuristics.runtime.table import Row, Table


class Step(Row):
    machine: int
    time: int
    min_wait: int
    max_wait: int


class Job(Row):
    first: int
    last: int
    release: int
    length: int  # with its least waits
    credit: float  # by how much it may be expected to lengthen a plan
    code: np.uint64


class Span(Row):
    start: int
    end: int


class Lane(Row):
    """One machine's spans in one plan, in rising order."""

    count: int
    end: int


class Plan(Row):
    middle: int  # of the job that was placed last
    makespan: int
    credit: float
    code: np.uint64  # of its set of jobs


class Trial(Row):
    """Where a step of the job that is being tried would go."""

    start: int
    place: int


class Work(NamedTuple):
    steps: Table[Step]
    jobs: Table[Job]
    first_spans: Table[int]  # per machine
    lookback: int  # by how much a job's middle may precede that of the one before


class Beam(NamedTuple):
    """Each table holds a stretch for each plan."""

    plans: Table[Plan]
    jobs: Table[int]  # those placed, in their order, and then the others
    lanes: Table[Lane]
    spans: Table[Span]


class Scratch(NamedTuple):
    trials: Table[Trial]  # per step
    first_places: Table[int]  # per machine: no span before this can matter
    seen: Table[np.uint64]
    scores: Table[float]  # per plan and job that it lacks


def operations_of(flat: FlatProblem, is_mirrored: bool) -> Ints:
    """Return each step's operation. Mirrored, every job runs backwards."""
    numbers, job = np.arange(flat.operation_count), flat.operations.job
    return (flat.jobs.first + flat.jobs.last)[job] - numbers if is_mirrored else numbers


def new_work(flat: FlatProblem, is_mirrored: bool) -> Work:
    own, operations, jobs = operations_of(flat, is_mirrored), flat.operations, flat.jobs
    machine = np.unique(flat.options.machine, return_inverse=True)[1]
    waits, counts = (own + is_mirrored) % len(own), np.bincount(machine)
    return Work(
        steps=Table(Step, len(own)).fill(
            machine=machine[own],
            time=flat.shortest_time[own],
            min_wait=operations.min_wait[waits],
            max_wait=np.where(operations.step > 0, operations.max_wait, 0)[waits],
        ),
        jobs=Table(Job, len(jobs.first)).fill(
            first=jobs.first,
            last=jobs.last,
            release=jobs.release,
            length=(flat.tail + flat.shortest_time)[jobs.first],
        ),
        first_spans=Table.of(int, np.cumsum(counts) - counts),
        lookback=0,
    )


def new_beam(work: Work, width: int) -> Beam:
    """It holds one plan, which is empty."""
    jobs = Table(int, width * len(work.jobs))
    jobs.array[: len(work.jobs)] = range(len(work.jobs))
    lanes, spans = Table(Lane, width * len(work.first_spans)), Table(Span, width * len(work.steps))
    return Beam(Table(Plan, width), jobs, lanes, spans)
