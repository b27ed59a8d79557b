"""A result as one web page that needs nothing else. Names reach it as data, never as markup."""

import json
from datetime import datetime
from importlib.resources import files

from batchshop.core.checker.values import machine_accounts
from batchshop.core.dates import SECONDS_IN
from batchshop.core.errors import printable
from batchshop.core.problem.shop import Problem
from batchshop.core.result import ResultData, Solution
from batchshop.reports.timeline import Timeline, closed_hours
from batchshop.reports.wording import calendar_for, label_of, unit_of, verdicts

_SCRIPTS = ("common.js", "gantt.js", "front.js", "panels.js")


def plan_to_page(problem: Problem, result: ResultData, index: int) -> bytes:
    def text_of(name: str) -> str:
        return files("batchshop.reports").joinpath(name).read_text("utf-8")

    data = json.dumps(_data(problem, result, index), separators=(",", ":"), default=float)
    page = text_of("page.html").replace("/* style */", text_of("page.css"))
    page = page.replace("/* script */", "\n".join(map(text_of, _SCRIPTS)))
    return page.replace("/* data */", data.replace("<", r"\u003c")).encode()


def _data(problem: Problem, result: ResultData, index: int) -> dict[str, object]:
    latest = max(batch.end for solution in result.solutions for batch in solution.batches)
    calendar = calendar_for(problem, latest)
    return {
        "name": printable(problem.name),
        "unit": problem.time_unit,
        "calendar": calendar
        and {
            "zero": (calendar.date_of(0) - datetime(1970, 1, 1)).total_seconds(),
            "seconds": SECONDS_IN[calendar.unit],
        },
        "machines": [
            {
                "name": printable(m.name),
                "capacity": m.capacity,
                "closed": closed_hours(m, 1.1 * latest),
            }
            for m in problem.machines
        ],
        "jobs": [
            {"name": printable(j.name), "due": j.due, "steps": len(j.operations)}
            for j in problem.jobs
        ],
        "objectives": [
            {"label": label_of(name), "unit": unit_of(problem, name)} for name in result.objectives
        ],
        "isComplete": result.status == "optimal",
        "knee": result.knee,
        "chosen": index,
        "frozenUntil": result.frozen_until,
        "notes": [printable(note) for note in result.notes],
        "plans": [_plan(problem, result, solution) for solution in result.solutions],
    }


def _plan(problem: Problem, result: ResultData, solution: Solution) -> dict[str, object]:
    """Runs are lists, not objects, to keep a large page small: gantt.js names their parts."""
    timeline, number = Timeline(problem, solution), {j.name: n for n, j in enumerate(problem.jobs)}
    lanes = [
        [
            [
                run.batch.start,
                run.batch.end,
                run.setup_time,
                run.stop and [run.stop.start, run.stop.end],
                int(run.is_critical),
                run.family and printable(run.family),
                [
                    [number[job], step, size]
                    for (job, step), size in zip(run.batch.operations, run.sizes, strict=True)
                ],
            ]
            for run in lane
        ]
        for lane in timeline.lanes.values()
    ]
    return {
        "values": [solution.values[name] for name in result.objectives],
        "verdicts": list(verdicts(problem, result, solution)),
        "makespan": timeline.makespan,
        "lanes": lanes,
        "deliveries": [[d.start, d.end, d.late_by] for d in timeline.deliveries],
        "accounts": [account._asdict() for account in machine_accounts(problem, solution)],
    }
