"""Keeps one of each set of schedules that differ only in names, and maps any schedule to it."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from itertools import pairwise

from batchshop.models.arrangement import Arrangement
from batchshop.models.mip.sheet import Sheet


def _twins(keys: Iterable[Hashable]) -> list[list[int]]:
    groups = defaultdict(list)
    for index, key in enumerate(keys):
        groups[key].append(index)
    return [group for group in groups.values() if len(group) > 1]


def _twin_machines(sheet: Sheet) -> list[list[int]]:
    pairs = zip(sheet.flat.problem.machines, sheet.frame.choices, strict=True)
    return _twins((machine.replace(name=""), tuple(lane)) for machine, lane in pairs)


def _twin_jobs(sheet: Sheet) -> list[list[int]]:
    jobs = sheet.flat.problem.jobs if sheet.times_operations and not sheet.flat.freeze else ()
    return _twins(job.replace(name="") for job in jobs)


def _sorted_machines(sheet: Sheet) -> list[int]:
    return [m for m in sheet.positions if sheet.order_is_free and not sheet.frame.wears(m)]


def add_symmetry_breaking(sheet: Sheet) -> None:
    model, first = sheet.model, sheet.flat.jobs.first.tolist()
    sheet.require(
        "twin_jobs_in_order",
        (
            (b, model.start[first[a]] <= model.start[first[b]])
            for group in _twin_jobs(sheet)
            for a, b in pairwise(group)
        ),
    )
    # Twin machines are ranked by their lowest operation, so the k-th has none of the first k - 1.
    sheet.require(
        "twin_machines_in_order",
        (
            ((o, m), sheet.uses(o, m) == 0)
            for group in _twin_machines(sheet)
            for rank, m in enumerate(group)
            for o in sorted(choice.operation for choice in sheet.frame.choices[m])[:rank]
        ),
    )
    sheet.require(
        "longest_batch_first",
        (
            ((m, r), model.length[m, r] <= model.length[m, r - 1])
            for m in _sorted_machines(sheet)
            for r in range(1, sheet.positions[m])
        ),
    )


def representative(sheet: Sheet, arrangement: Arrangement) -> Arrangement:
    """Return the equally good arrangement that the constraints above let through."""
    first, last = sheet.flat.jobs.first.tolist(), sheet.flat.jobs.last.tolist()
    start = {o: run.start for lane in arrangement for run in lane for o in run.operations}
    renamed = list(range(sheet.flat.operation_count))
    for group in _twin_jobs(sheet):
        for old, new in zip(sorted(group, key=lambda job: start[first[job]]), group, strict=True):
            renamed[first[old] : last[old] + 1] = range(first[new], last[new] + 1)
    lanes = [
        [run._replace(operations=tuple(renamed[o] for o in run.operations)) for run in lane]
        for lane in arrangement
    ]
    for group in _twin_machines(sheet):
        ranked = sorted(
            (lanes[m] for m in group),
            key=lambda lane: min((o for run in lane for o in run.operations), default=len(renamed)),
        )
        for m, lane in zip(group, ranked, strict=True):
            lanes[m] = lane
    for m in _sorted_machines(sheet):
        lanes[m].sort(key=lambda run: run.start - run.end)
    return lanes
