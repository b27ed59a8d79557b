"""When each job is done, and each whole order of which jobs are lots."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from batchshop.core.numbers import TOLERANCE, Number, tidy
from batchshop.core.problem.shop import Job, Problem
from batchshop.core.schedule import Schedule

_LOT_NAME = re.compile(r"(.+)/[1-9]\d*")
OF_THE_ORDER = " (order)"
"""Ends the title of a lot's detail that gives the order's quantity, beside the lot's own."""
WHOLE_ORDER = " (whole order)"
"""Ends the text of a lot's detail that was not divided among the lots."""


class Delivery(NamedTuple):
    """Of one job, or of all the lots of an order."""

    name: str
    lots: Sequence[Job]
    start: Number
    end: Number
    due: Number | None
    late_by: Number


def job_deliveries(problem: Problem, schedule: Schedule) -> dict[str, Delivery]:
    home = {member: batch for batch in schedule.batches for member in batch.operations}
    deliveries = {}
    for job in problem.jobs:
        start, end = home[job.name, 1].start, home[job.name, len(job.operations)].end
        lateness = 0 if job.due is None else end - job.due
        late_by = tidy(lateness) if lateness > TOLERANCE else 0
        deliveries[job.name] = Delivery(job.name, (job,), start, end, job.due, late_by)
    return deliveries


def order_deliveries(problem: Problem, of_jobs: dict[str, Delivery]) -> list[Delivery]:
    """A split order stands in its first lot's place."""
    orders: dict[str, Delivery | None] = dict(of_jobs)
    for name, lots in split_orders(problem).items():
        own = [of_jobs[lot.name] for lot in lots]
        orders |= dict.fromkeys(lot.name for lot in lots)
        orders[lots[0].name] = Delivery(
            name,
            lots,
            min(lot.start for lot in own),
            max(lot.end for lot in own),
            max((lot.due for lot in own if lot.due is not None), default=None),
            max(lot.late_by for lot in own),
        )
    return [order for order in orders.values() if order]


def split_orders(problem: Problem) -> dict[str, list[Job]]:
    """Unless jobs name their order, lots are ORDER/1 to ORDER/n with the same dates."""
    is_stated, lots = any(job.order for job in problem.jobs), defaultdict(list)
    for job in problem.jobs:
        if job.order:
            lots[job.order].append(job)
        elif not is_stated and (match := _LOT_NAME.fullmatch(job.name)):
            lots[match[1]].append(job)
    return {
        order: own
        for order, own in lots.items()
        if len(own) > 1 and (is_stated or _look_like_lots(order, own))
    }


def _look_like_lots(order: str, jobs: list[Job]) -> bool:
    is_numbered = {job.name for job in jobs} == {f"{order}/{n + 1}" for n in range(len(jobs))}
    return is_numbered and len({(job.release, job.due, len(job.operations)) for job in jobs}) == 1


def order_details(lots: Sequence[Job]) -> dict[str, str]:
    """What holds for all the lots together. Where they differ, each one's text is listed."""
    each = [_as_of_the_order(lot) for lot in lots]
    titles = dict.fromkeys(title for details in each for title in details)
    texts = {title: [details.get(title, "") for details in each] for title in titles}
    return {title: " | ".join(own) if len(set(own)) > 1 else own[0] for title, own in texts.items()}


def _as_of_the_order(lot: Job) -> dict[str, str]:
    details = dict(lot.details or {})
    if lot.order is None:
        return details
    for title in [title for title in details if title + OF_THE_ORDER in details]:
        details[title] = details.pop(title + OF_THE_ORDER, "")
    return {title: text.removesuffix(WHOLE_ORDER) for title, text in details.items()}


def has_due_dates(problem: Problem) -> bool:
    return any(job.due is not None for job in problem.jobs)
