"""Planted shops without some of their rules, and larger shops made of copies."""

from batchshop import Problem
from tests.models.planted import problem_of, schedule_of
from tests.support.planting import draw_planted


def planted_without(seed, rules):
    """Return a problem, an objective and a plan, which need not be valid any more."""
    planted = draw_planted(seed)
    content = planted.content | {"keep_batches": False}
    steps = [step for job in content["jobs"] for step in job["operations"]]
    for record in (*content["machines"], *content["jobs"], *steps):
        if "after" in rules.split() and record.get("after") and "operations" in record:
            for wait in ("min_wait", "max_wait"):
                record["operations"][0].pop(wait, None)
        for rule in (*rules.split(), *["sizes"] * ("capacities" in rules)):
            record.pop(rule, None)
    return problem_of(content), planted.objective, schedule_of(planted.plan)


def copies(problem, count, gap=0, twins=1, apart=False):
    """Repeat the jobs, `gap` later each time, on twins of the machines or on their own."""
    numbers = range(count if apart else twins)
    machines = [own.replace(name=f"{own.name}.{k}") for own in problem.machines for k in numbers]

    def job_of(job, copy):
        steps = [
            step.replace(
                times={
                    f"{m}.{k}": t
                    for m, t in step.times.items()
                    for k in ([copy] if apart else numbers)
                }
            )
            for step in job.operations
        ]
        dates = {"release": job.release + copy * gap, "due": job.due and job.due + copy * gap}
        return job.replace(name=f"{job.name}.{copy}", operations=steps, order=None, **dates)

    jobs = [job_of(job, copy) for job in problem.jobs for copy in range(count)]
    return Problem(machines, jobs, objectives=problem.objectives)
