"""Keeps one of each set of schedules that differ only in names, and maps any schedule to it."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from itertools import pairwise

from batchshop.core.objectives import CLASSIC_MEASURES
from batchshop.core.problem.rules import FORWARD, TRADES, Support
from batchshop.models.arrangement import Arrangement
from batchshop.models.mip.variables import Variables

SYMMETRY = Support.of(
    FORWARD - {"freeze"}
    | {"min_wait", "max_wait", "finish_by", "breaks", "uses"}
    | TRADES - {"after"},
    CLASSIC_MEASURES | {"energy_cost", "order_tardiness"},
)
"""These tell jobs and machines apart by their own fields alone."""


def _twins(keys: Iterable[Hashable]) -> list[list[int]]:
    groups = defaultdict(list)
    for index, key in enumerate(keys):
        groups[key].append(index)
    return [group for group in groups.values() if len(group) > 1]


def _twin_machines(v: Variables) -> list[list[int]]:
    pairs = zip(v.flat.problem.machines, v.data.choices, strict=True)
    keys = ((machine.replace(name=""), tuple(sequence)) for machine, sequence in pairs)
    return _twins(keys) if v.may_assume(SYMMETRY) else []


def _twin_jobs(v: Variables) -> list[list[int]]:
    jobs = v.flat.problem.jobs if v.times_operations and v.may_assume(SYMMETRY) else ()
    return _twins(job.replace(name="") for job in jobs)


def _sorted_machines(v: Variables) -> list[int]:
    return [m for m in v.positions if v.order_is_free and not v.data.wears(m)]


def add_symmetry_breaking(v: Variables) -> None:
    model, first = v.model, v.flat.jobs.first.tolist()
    v.require(
        "twin_jobs_in_order",
        (
            (b, model.start[first[a]] <= model.start[first[b]])
            for group in _twin_jobs(v)
            for a, b in pairwise(group)
        ),
    )
    # Twin machines are ranked by their lowest operation, so the k-th has none of the first k - 1.
    v.require(
        "twin_machines_in_order",
        (
            ((o, m), v.uses(o, m) == 0)
            for group in _twin_machines(v)
            for rank, m in enumerate(group)
            for o in sorted(choice.operation for choice in v.data.choices[m])[:rank]
        ),
    )
    v.require(
        "longest_batch_first",
        (
            ((m, r), model.length[m, r] <= model.length[m, r - 1])
            for m in _sorted_machines(v)
            for r in range(1, v.positions[m])
        ),
    )


def representative(v: Variables, arrangement: Arrangement) -> Arrangement:
    """Return the equally good arrangement that the constraints above let through."""
    first, last = v.flat.jobs.first.tolist(), v.flat.jobs.last.tolist()
    start = {o: run.start for sequence in arrangement for run in sequence for o in run.operations}
    renamed = list(range(v.flat.operation_count))
    for group in _twin_jobs(v):
        for old, new in zip(sorted(group, key=lambda job: start[first[job]]), group, strict=True):
            renamed[first[old] : last[old] + 1] = range(first[new], last[new] + 1)
    sequences = [
        [run._replace(operations=tuple(renamed[o] for o in run.operations)) for run in sequence]
        for sequence in arrangement
    ]
    for group in _twin_machines(v):
        ranked = sorted(
            (sequences[m] for m in group),
            key=lambda sequence: min(
                (o for run in sequence for o in run.operations), default=len(renamed)
            ),
        )
        for m, sequence in zip(group, ranked, strict=True):
            sequences[m] = sequence
    for m in _sorted_machines(v):
        sequences[m].sort(key=lambda run: run.start - run.end)
    return sequences
