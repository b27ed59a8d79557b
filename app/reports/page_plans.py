"""One plan as the page's data. Runs are lists, not objects, to keep a large page small."""

from collections import defaultdict

from batchshop.core.errors import printable
from batchshop.core.objectives import MEASURES
from batchshop.core.problem.shop import Problem
from batchshop.core.result import ResultData, Solution
from batchshop.core.wording import Wording
from batchshop.reports.page_centres import utilisation_data
from batchshop.reports.profiles import power_profile
from batchshop.reports.resources import Usage, usages
from batchshop.reports.runs import Run
from batchshop.reports.tables.cells import Cells
from batchshop.reports.tables.changes import by_urgency, changes_table
from batchshop.reports.timeline import Timeline, timeline_of
from batchshop.reports.verdicts import calendar_for, verdicts
from batchshop.reports.waits import waits_of
from batchshop.reports.work_centres import work_centres

_MOST_CHANGES_LISTED = 300


class PlanPacker:
    """Also numbers the jobs, recipes and resources, and orders the machines, for all plans."""

    def __init__(self, problem: Problem, result: ResultData) -> None:
        self._problem, self._result, self._words = problem, result, Wording(problem)
        self.centres = work_centres(problem)
        self._machines = [machine for centre in self.centres for machine in centre.machines]
        self.job_numbers = {job.name: number for number, job in enumerate(problem.jobs)}
        families = {job.family_at(step) for job in problem.jobs for step in job.operations}
        recipes = sorted(family for family in families if family is not None)
        self.recipes: dict[str | None, int] = {name: n for n, name in enumerate(recipes)}
        self._resources = {resource.name: n for n, resource in enumerate(problem.resources)}
        self.axes = [
            self._words.axis(name, max(abs(s.values[name]) for s in result.solutions))
            for name in result.objectives
        ]

    def plan(self, solution: Solution, until: float) -> dict[str, object]:
        problem, result = self._problem, self._result
        timeline = timeline_of(problem, solution)
        accounts = [timeline.accounts[machine.name] for machine in self._machines]
        uses = zip(*((a.work_energy, a.idle_energy, a.stop_energy) for a in accounts), strict=True)
        return {
            "values": [
                solution.values[name] * scale
                for name, (scale, _) in zip(result.objectives, self.axes, strict=True)
            ],
            "worded": [self._words.value(own, solution.values[own]) for own in result.objectives],
            "verdicts": list(verdicts(problem, result, solution)),
            "tiles": self._tiles(solution, timeline),
            "makespan": timeline.makespan,
            "lanes": self._lanes(timeline),
            "accounts": [
                [a.setup_time, a.stop_time, timeline.blocked_times[machine.name]]
                for a, machine in zip(accounts, self._machines, strict=True)
            ],
            "utilisation": utilisation_data(timeline, result.frozen_until or 0, self._machines),
            "energy": [max(0, sum(use)) * self._words.energy_scale for use in uses],
            "power": power_profile(timeline),
            "resourceUse": [self._usage(usage, until) for usage in usages(timeline)],
            "waits": [
                [
                    *(self.job_numbers[wait.job.name], wait.step - 1),
                    *(self.job_numbers[wait.earlier_job.name], wait.earlier_step - 1),
                    *(wait.most, wait.slack),
                ]
                for wait in waits_of(timeline)
            ],
            **self._changes(solution, timeline),
        }

    def _changes(self, solution: Solution, timeline: Timeline) -> dict[str, object]:
        shown = by_urgency(solution.changes)[:_MOST_CHANGES_LISTED]
        cells = Cells(timeline, "page")
        if not calendar_for(self._problem, timeline.makespan):
            cells.moment = cells.duration
        table = changes_table(shown, cells)
        marks = []
        for change in solution.changes:
            if change.kind in ("new", "moved") and change.job in self.job_numbers:
                job = self._problem.jobs[number := self.job_numbers[change.job]]
                before = change.old_machine and [printable(change.old_machine), change.old_time]
                steps = range(len(job.operations))
                marks += [[number, s, before] for s in steps if job.label_of(s + 1) == change.label]
        return {
            "changedSteps": marks,
            "changes": {
                "header": [title.capitalize() for title in table.header],
                "rows": [["" if cell is None else str(cell) for cell in r] for r in table.rows],
                "jobs": [self.job_numbers.get(change.job) for change in shown],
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

    def _usage(self, usage: Usage, until: float) -> dict[str, object]:
        holds = [
            [self.job_numbers[job.name], hold.from_step - 1, hold.to_step - 1, hold.amount, *rest]
            for job, hold, *rest in usage.holdings
        ]
        return {
            "profile": usage.in_use,
            "limit": [step for step in usage.limit if step[0] <= until],
            "share": usage.share,
            "rows": usage.rows,
            "holds": holds,
        }

    def _lanes(self, timeline: Timeline) -> list[list[object]]:
        needs = defaultdict(list)
        for name, uses in timeline.uses.items():
            for use in (use for use in uses if use.amount and not use.job):
                needs[id(use.first)].append((self._resources[name], use.amount))
        return [
            [self._run(run, needs.get(id(run.batch))) for run in timeline.lanes[machine.name]]
            for machine in self._machines
        ]

    def _run(self, run: Run, needs: object) -> list[object]:
        batch, classes = run.batch, (run.class_before, run.setup_class)
        members = [
            [self.job_numbers[job], step - 1, size]
            for (job, step), size in zip(batch.operations, run.sizes, strict=True)
        ]
        more = {
            "stop": run.stop and [run.stop.start, run.stop.end],
            "pauses": run.pauses,
            "uses": needs,
            "namedLoads": list(run.named_loads.values()),
            "fullest": run.named_loads and run.fill,
            "setupClass": run.setup_class != run.family and printable(run.setup_class or ""),
            "change": run.setup_time and [printable(name or "none") for name in classes],
            "blockers": [[self.job_numbers[job], until] for until, job, _ in run.blockers],
            "isCritical": run.is_critical,
            "isPinned": bool(batch.pinned),
        }
        given: dict[str, object] = {key: value for key, value in more.items() if value}
        if run.setup_time:
            given["setupStart"] = run.setup_start
        return [batch.start, batch.end, self.recipes.get(run.family), members, given]
