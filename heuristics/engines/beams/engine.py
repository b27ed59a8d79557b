"""One run of the beam: job after job, it keeps the partial plans that have wasted least."""

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Ints
from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.engines.beams.loop import extend_plans
from batchshop.heuristics.engines.beams.state import (
    Scratch,
    Trial,
    Work,
    new_beam,
    new_work,
    operations_of,
)
from batchshop.heuristics.runtime.table import Table

_LOOKBACKS = (0.2, 0.8)  # of the mean job's length
_CREDITS, _CREDIT_NOISE = (0.15, 0.3), 0.005  # of a job's own length
_SLOTS_PER_PLAN = 16


def run_beam(
    flat: FlatProblem, is_mirrored: bool, width: int, rng: np.random.Generator, limit: RunLimit
) -> Ints | None:
    """Return each operation's start; None if the limit came first. A width of 1 always ends."""
    work = new_work(flat, is_mirrored)
    lengths, jobs = work.jobs.array["length"], len(work.jobs)
    credits = lengths * (rng.uniform(*_CREDITS) + rng.normal(0, _CREDIT_NOISE, jobs))
    work.jobs.fill(credit=credits, code=rng.integers(2**63, size=jobs))
    work = work._replace(lookback=int(rng.uniform(*_LOOKBACKS) * lengths.mean()))
    beam, new, scratch = new_beam(work, width), new_beam(work, width), _new_scratch(work, width)
    chosen = rng.permutation(jobs)
    for depth in range(jobs):
        if limit.is_over and width > 1:
            return None
        count = extend_plans(work, beam, new, scratch, Table.of(int, chosen), depth)
        scores, (beam, new) = scratch.scores.array[: count * (jobs - depth - 1)], (new, beam)
        if most := min(2 * width if depth < jobs - 2 else 1, len(scores)):
            chosen = np.argpartition(scores, most - 1)[:most]
            chosen = chosen[np.argsort(scores[chosen], kind="stable")]
    starts = _starts_in(work, beam.jobs.array[:jobs].tolist())
    ends: Ints = starts + work.steps.array["time"]
    return (int(ends.max()) - ends if is_mirrored else starts)[operations_of(flat, is_mirrored)]


def _new_scratch(work: Work, width: int) -> Scratch:
    return Scratch(
        trials=Table(Trial, len(work.steps)),
        first_places=Table(int, len(work.first_spans)),
        seen=Table(np.uint64, _SLOTS_PER_PLAN * width + 1),
        scores=Table(float, width * len(work.jobs)),
    )


def _starts_in(work: Work, order: list[int]) -> Ints:
    """A span does not say whose it is, so the jobs are placed once more."""
    beam, new, scratch = new_beam(work, 1), new_beam(work, 1), _new_scratch(work, 1)
    beam.jobs.array[:], starts = order, np.zeros(len(work.steps), np.int64)
    for depth, job in enumerate(order):
        extend_plans(work, beam, new, scratch, Table(int, 1), depth)
        steps, (beam, new) = slice(work.jobs[job].first, work.jobs[job].last + 1), (new, beam)
        starts[steps] = scratch.trials.array["start"][steps]
    return starts
