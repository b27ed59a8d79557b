"""A plan as the browser gets it."""

from typing import Any

import msgspec

from batchshop.core.errors import InputError, brief, printable
from batchshop.core.numbers import tidy
from batchshop.files.outputs import Result
from batchshop.reports.page import page_data
from batchshop.waiting.holdups import Holdups
from batchshop.waiting.phrases import phrase_of

_MOST_LOTS = 50


def encoded(value: object) -> bytes:
    return msgspec.json.encode(value, enc_hook=float)


def page_of(result: Result) -> bytes:
    """Without the reasons for waits, which are asked for order by order."""
    data: dict[str, Any] = page_data(result.problem, result, 0, explained=False)
    if result.status == "unknown":
        data["plans"][0]["verdicts"] = [
            "This plan breaks a rule, so it has no gap until it is mended."
        ]
    return encoded(data)


def waits_of(holdups: Holdups, order: str) -> dict[str, list[list[tuple[float, float, str]]]]:
    """By lot and step: from, until and why. The order goes by its name or by any lot's."""
    jobs = holdups.floor.timeline.jobs
    name = (jobs[order].order or order) if order in jobs else order
    if not (lots := [job for job in jobs.values() if name in (job.name, job.order)]):
        raise InputError(f"the plan has no order {brief(order)}. Choose another.")
    return {
        lot.name: [
            [(tidy(h.since), tidy(h.until), printable(phrase_of(h, lot.name, jobs))) for h in step]
            for step in holdups.of_job(lot)
        ]
        for lot in lots[:_MOST_LOTS]
    }
