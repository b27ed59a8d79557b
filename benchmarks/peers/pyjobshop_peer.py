"""PyJobShop, for the makespan. It has no batches, so an oven takes one job at a time."""

from collections import Counter
from itertools import pairwise

from pyjobshop import Model

from batchshop import Batch, Schedule


def solve(problem, objectives, *, time_limit, seed, workers, threads=None):
    is_plain = not any(m.maintenance for m in problem.machines) and not any(
        j.deterioration for j in problem.jobs
    )
    if objectives != ["makespan"] or not is_plain:
        raise ValueError("PyJobShop takes only the makespan, without maintenance or deterioration")
    model, steps = Model(), []
    machines = {machine.name: (machine, model.add_machine()) for machine in problem.machines}
    shared = {r.name: model.add_renewable(r.capacity) for r in problem.resources}
    routes = {}
    for job in problem.jobs:
        handle = model.add_job(release_date=job.release)
        tasks = routes[job.name] = [
            model.add_task(handle, allow_idle=step.blocks) for step in job.operations
        ]
        for step, (task, operation) in enumerate(zip(tasks, job.operations, strict=True), 1):
            steps.append((job.name, step, operation.times))
            if operation.blocks:
                model.add_end_at_start(task, tasks[step])
            for name, time in operation.times.items():
                if machines[name][0].holds(job.size_at(operation)):
                    uses = Counter(machines[name][0].uses) + Counter(operation.uses)
                    held = [machines[name][1], *map(shared.get, uses)]
                    model.add_mode(task, held, time, [0, *uses.values()])
        for (earlier, later), operation in zip(pairwise(tasks), job.operations[1:], strict=True):
            model.add_end_before_start(earlier, later, operation.min_wait)
            if operation.max_wait is not None:
                model.add_start_before_end(later, earlier, -operation.max_wait)
    for job in problem.jobs:
        for other in job.after:
            model.add_end_before_start(routes[other][-1], routes[job.name][0])
    result = model.solve(
        time_limit=time_limit, display=False, num_workers=threads or workers, random_seed=seed
    )
    batches = [
        Batch(machine, task.start, task.start + times[machine], [(name, step)])
        for task, (name, step, times) in zip(result.best.tasks, steps, strict=False)
        for machine in [problem.machines[task.resources[0]].name]
    ]
    return Schedule(batches) if batches else None
