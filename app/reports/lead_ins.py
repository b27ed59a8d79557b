"""The setups and stops that follow work which the problem no longer lists."""

from collections.abc import Mapping, Sequence

from batchshop.core.problem.shop import Problem
from batchshop.core.replanning.history import Restored
from batchshop.core.schedule import Schedule, batches_by_machine, stops_by_machine
from batchshop.reports.runs import Run, runs_on


def add_lead_ins(lanes: Mapping[str, Sequence[Run]], problem: Problem, schedule: Schedule) -> None:
    if not schedule.history:
        return
    restored = Restored(problem, schedule)
    whole, jobs = restored.whole(schedule), {job.name: job for job in restored.problem.jobs}
    sequences, stops = batches_by_machine(whole), stops_by_machine(whole)
    for machine in (own for own in restored.problem.machines if own.name in lanes):
        every = runs_on(
            machine, sequences.get(machine.name, []), stops.get(machine.name, []), jobs, {}
        )
        listed = (run for run in every if run.batch.operations[0] not in restored.steps)
        for run, true in zip(lanes[machine.name], listed, strict=True):
            run.class_before, run.stop = true.class_before, true.stop
            run.setup_time, run.setup_start = true.setup_time, true.setup_start
