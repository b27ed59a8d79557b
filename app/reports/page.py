"""A result as one web page that needs nothing else. Names reach it as data, never as markup."""

from bisect import bisect_right
from datetime import datetime
from importlib.resources import files
from operator import itemgetter

import msgspec

from batchshop.core.dates import SECONDS_IN
from batchshop.core.errors import printable
from batchshop.core.objectives import MEASURES, parse_objective
from batchshop.core.problem.shop import Job, Machine, Problem
from batchshop.core.result import ResultData, Solution
from batchshop.core.wording import Wording
from batchshop.reports.orders import has_due_dates, split_orders
from batchshop.reports.profiles import held_by, power_profile, resource_profiles
from batchshop.reports.tables.cells import Cells
from batchshop.reports.tables.changes import by_urgency, changes_table
from batchshop.reports.timeline import Run, Timeline, closed_hours, timeline_of
from batchshop.reports.verdicts import calendar_for, label_of, verdicts
from batchshop.reports.work_centres import work_centres

_SCRIPTS = "common plan gantt loads strips waits choosing pointer front panels"
_SHOWN_BEYOND_THE_END = 1.1
_MOST_CHANGES_LISTED = 300


def plan_to_page(problem: Problem, result: ResultData, index: int) -> bytes:
    def text_of(name: str) -> str:
        return (files("batchshop.reports") / "web" / name).read_text("utf-8")

    data = msgspec.json.encode(_Packer(problem, result).data(index), enc_hook=float)
    page = text_of("page.html").replace("/* style */", text_of("page.css"))
    page = page.replace("/* script */", "\n".join(text_of(f"{s}.js") for s in _SCRIPTS.split()))
    return page.encode().replace(b"/* data */", data.replace(b"<", rb"\u003c"))


class _Packer:
    """Jobs and runs are lists, not objects, to keep a large page small: plan.js unpacks them."""

    def __init__(self, problem: Problem, result: ResultData) -> None:
        self._problem, self._result, self._words = problem, result, Wording(problem)
        self._centres = work_centres(problem)
        self._machines = [machine for centre in self._centres for machine in centre.machines]
        self._job_numbers = {job.name: number for number, job in enumerate(problem.jobs)}
        families = {job.family_at(step) for job in problem.jobs for step in job.operations}
        recipes = sorted(family for family in families if family is not None)
        self._recipes: dict[str | None, int] = {name: n for n, name in enumerate(recipes)}
        self._resources = {resource.name: n for n, resource in enumerate(problem.resources)}
        self._routes: dict[tuple[object, ...], int] = {}
        self._axes = [
            self._words.axis(name, max(abs(s.values[name]) for s in result.solutions))
            for name in result.objectives
        ]

    def data(self, index: int) -> dict[str, object]:
        problem, result, words = self._problem, self._result, self._words
        latest = max(batch.end for solution in result.solutions for batch in solution.batches)
        calendar, splits = calendar_for(problem, latest), split_orders(problem)
        until = _SHOWN_BEYOND_THE_END * max(latest, *(job.due or 0 for job in problem.jobs))
        tariff = problem.tariff or ()
        per_energy = f"/{words.energy_unit}" if words.energy_unit else ""
        return {
            "name": printable(problem.name),
            "noun": "order" if splits or has_due_dates(problem) else "job",
            "unit": problem.time_unit,
            "sizeUnit": words.size_unit,
            "powerUnit": words.power_unit,
            "energyUnit": words.energy_unit,
            "priceUnit": words.currency and words.currency + per_energy,
            "calendar": calendar
            and {
                "zero": (calendar.date_of(0) - datetime(1970, 1, 1)).total_seconds(),
                "seconds": SECONDS_IN[calendar.unit],
            },
            "machines": [
                {
                    "name": printable(machine.name),
                    "centre": printable(centre.name),
                    "group": group,
                    "capacity": machine.capacity,
                    "breaks": machine.breaks,
                    "closed": closed_hours(machine, until),
                }
                for group, centre in enumerate(self._centres)
                for machine in centre.machines
            ],
            "jobs": [self._job(job) for job in problem.jobs],
            "routes": list(self._routes),
            "splitOrders": [
                [printable(order), [self._job_numbers[lot.name] for lot in lots]]
                for order, lots in splits.items()
            ],
            "recipes": [printable(recipe or "") for recipe in self._recipes],
            "tariff": tariff[: bisect_right(tariff, until, key=itemgetter(0))],
            "resources": [
                {"name": printable(resource.name), "capacity": resource.capacity}
                for resource in problem.resources
            ],
            "objectives": [
                {"label": label_of(name), "unit": unit}
                for name, (_, unit) in zip(result.objectives, self._axes, strict=True)
            ],
            "minimisesMakespan": any(
                parse_objective(name).factor("makespan") for name in result.objectives
            ),
            "isComplete": result.status == "optimal",
            "knee": result.knee,
            "chosen": index,
            "frozenUntil": result.frozen_until,
            "notes": [printable(note) for note in result.notes],
            "plans": [self._plan(solution) for solution in result.solutions],
        }

    def _job(self, job: Job) -> list[object]:
        route = tuple((o.label, o.min_wait, o.max_wait, o.details) for o in job.operations)
        number = self._routes.setdefault(route, len(self._routes))
        return [printable(job.name), job.release, job.due, job.finish_by, number, job.details]

    def _plan(self, solution: Solution) -> dict[str, object]:
        problem, result = self._problem, self._result
        timeline = timeline_of(problem, solution)
        accounts = [timeline.accounts[machine.name] for machine in self._machines]
        uses = zip(*((a.work_energy, a.idle_energy, a.stop_energy) for a in accounts), strict=True)
        return {
            "values": [
                solution.values[name] * scale
                for name, (scale, _) in zip(result.objectives, self._axes, strict=True)
            ],
            "verdicts": list(verdicts(problem, result, solution)),
            "tiles": self._tiles(solution, timeline),
            "makespan": timeline.makespan,
            "lanes": [
                [self._run(m, run) for run in timeline.lanes[m.name]] for m in self._machines
            ],
            "accounts": [[a.busy_time, a.setup_time, a.stop_time] for a in accounts],
            "energy": [max(0, sum(use)) * self._words.energy_scale for use in uses],
            "power": power_profile(timeline),
            "resourceUse": resource_profiles(timeline),
            **self._changes(solution, timeline),
        }

    def _changes(self, solution: Solution, timeline: Timeline) -> dict[str, object]:
        shown = by_urgency(solution.changes)[:_MOST_CHANGES_LISTED]
        table = changes_table(shown, Cells(timeline, "page"))
        marks = []
        for change in solution.changes:
            if change.kind in ("new", "moved") and change.job in self._job_numbers:
                job = self._problem.jobs[number := self._job_numbers[change.job]]
                before = change.old_machine and [printable(change.old_machine), change.old_time]
                steps = range(len(job.operations))
                marks += [[number, s, before] for s in steps if job.label_of(s + 1) == change.label]
        return {
            "changedSteps": marks,
            "changes": {
                "header": [title.capitalize() for title in table.header],
                "rows": [["" if cell is None else str(cell) for cell in r] for r in table.rows],
                "jobs": [self._job_numbers.get(change.job) for change in shown],
                "count": len(solution.changes),
            },
        }

    def _tiles(self, solution: Solution, timeline: Timeline) -> list[tuple[str, str]]:
        """What the power amounts to, and the tie-breaks."""
        measures = timeline.measures
        values = {name: value for name, value in measures.items() if "power" in MEASURES[name].unit}
        values |= solution.then
        return [
            (
                MEASURES[name].wording.capitalize() if name in MEASURES else name,
                self._words.value(name, value),
            )
            for name, value in values.items()
        ]

    def _run(self, machine: Machine, run: Run) -> list[object]:
        batch, held = run.batch, held_by(machine, run) if self._resources else {}
        members = [
            [self._job_numbers[job], step - 1, size]
            for (job, step), size in zip(batch.operations, run.sizes, strict=True)
        ]
        more = {
            "stop": run.stop and [run.stop.start, run.stop.end],
            "pauses": run.pauses,
            "uses": [[self._resources[name], amount] for name, amount in held.items()],
            "isCritical": run.is_critical,
            "isPinned": batch.pinned,
        }
        given: dict[str, object] = {key: value for key, value in more.items() if value}
        if run.setup_time:
            given["setupStart"] = run.setup_start
        return [batch.start, batch.end, self._recipes.get(run.family), members, given]
