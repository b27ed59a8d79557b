"""What every report shows of a valid schedule, beyond what the schedule itself says."""

from collections import defaultdict, deque
from collections.abc import Iterator
from functools import cached_property
from operator import itemgetter

from batchshop.core.checker.resources import Use, uses_of
from batchshop.core.checker.values import Account, machine_accounts, measure_schedule
from batchshop.core.numbers import coincide, tidy
from batchshop.core.objectives import MEASURES
from batchshop.core.problem.links import awaited_steps
from batchshop.core.problem.shop import Problem
from batchshop.core.schedule import Schedule, batches_by_machine, stops_by_machine
from batchshop.reports.lead_ins import add_lead_ins
from batchshop.reports.orders import job_deliveries, order_deliveries
from batchshop.reports.runs import Run, runs_on


class Timeline:
    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        self.problem, self.schedule = problem, schedule
        self.jobs = jobs = {job.name: job for job in problem.jobs}
        batch_of = {member: batch for batch in schedule.batches for member in batch.operations}
        routes = {
            name: [batch_of[name, step + 1] for step in range(len(job.operations))]
            for name, job in jobs.items()
        }
        sequences, stops = batches_by_machine(schedule), stops_by_machine(schedule)
        self.lanes = {
            m.name: list(runs_on(m, sequences.get(m.name, []), stops.get(m.name, []), jobs, routes))
            for m in problem.machines
        }
        add_lead_ins(self.lanes, problem, schedule)
        self.home = {
            m: run for lane in self.lanes.values() for run in lane for m in run.batch.operations
        }
        self.uses: dict[str, list[Use]] = defaultdict(list)
        if problem.resources:
            self.uses |= uses_of(problem, schedule, routes)
        self.deliveries = job_deliveries(problem, schedule)
        self.orders = order_deliveries(problem, self.deliveries)
        self.makespan = max(order.end for order in self.orders)
        run: Run | None = max(self.home.values(), key=lambda run: run.batch.end)
        while run and not run.is_critical:
            run.is_critical = True
            run = self._waited_for(run)

    @cached_property
    def accounts(self) -> dict[str, Account]:
        return dict(zip(self.lanes, machine_accounts(self.problem, self.schedule), strict=True))

    @cached_property
    def blocked_times(self) -> dict[str, float]:
        """For how long finished jobs stay on each machine."""
        return {
            machine: tidy(sum(run.emptied - run.batch.end for run in lane if run.blockers))
            for machine, lane in self.lanes.items()
        }

    @cached_property
    def measures(self) -> dict[str, float]:
        """Without those that are 0, or that need prices or orders where there are none."""
        measures = measure_schedule(self.problem, self.schedule)
        if not any(job.order for job in self.problem.jobs):
            del measures["order_tardiness"]
        return {
            name: value
            for name, value in measures.items()
            if value and (self.problem.tariff or "price" not in MEASURES[name].unit)
        }

    def _waited_for(self, run: Run) -> Run | None:
        """Return the batch that held this one up last; None if a release did, or nothing."""
        if not (causes := list(self._causes(run))):
            return None
        time, cause = max(causes, key=itemgetter(0))
        return cause if time >= max(job.release for job, _ in run.members) else None

    def _causes(self, run: Run) -> Iterator[tuple[float, Run]]:
        for (name, step), (job, operation) in zip(run.batch.operations, run.members, strict=True):
            for earlier in (self.home[own] for own in awaited_steps(self.jobs, name, step)):
                yield earlier.batch.end + operation.min_wait, earlier
            for hold in (hold for hold in job.holds if hold.from_step == step):
                for use in self.uses[hold.resource]:
                    if use.last is not run.batch and coincide(use.end, run.batch.start):
                        yield use.end, self.home[use.last.operations[0]]
        if run.position > 1:
            before = self.lanes[run.batch.machine][run.position - 2]
            yield (run.stop or before.batch).end + run.setup_time, before
            for time, name, step in before.blockers:
                # Two jobs that trade machines wait for each other, which explains nothing.
                if not (onward := self.home[name, step + 1]).is_critical:
                    yield time + run.setup_time, onward


_latest: deque[Timeline] = deque(maxlen=1)


def timeline_of(problem: Problem, schedule: Schedule) -> Timeline:
    """One plan is often written in several forms, so the latest timeline is kept."""
    for timeline in list(_latest):
        if timeline.problem is problem and timeline.schedule is schedule:
            return timeline
    _latest.append(timeline := Timeline(problem, schedule))
    return timeline
