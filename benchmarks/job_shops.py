"""Random job shops to tune on, and limits on their waits."""

from random import Random
from statistics import mean

from batchshop import Job, Machine, Operation, Problem


def job_shop(jobs: int, machines: int, seed: int) -> Problem:
    """Each job visits every machine once."""
    rng, names = Random(seed), [f"M{number}" for number in range(machines)]
    routes = (rng.sample(names, machines) for _ in range(jobs))
    steps = ([Operation({name: rng.randint(5, 99)}) for name in route] for route in routes)
    return _shop(f"job-shop-{jobs}x{machines}", names, steps)


def flexible_job_shop(jobs: int, machines: int, seed: int) -> Problem:
    """Each of 10 to 14 steps can use up to five machines."""
    rng, names = Random(seed), [f"M{number}" for number in range(machines)]

    def step() -> Operation:
        return Operation(
            {name: rng.randint(5, 20) for name in rng.sample(names, rng.randint(1, 5))}
        )

    steps = ([step() for _ in range(rng.randint(10, 14))] for _ in range(jobs))
    return _shop(f"flexible-{jobs}x{machines}", names, steps)


def flow_shop(jobs: int, stages: int, seed: int) -> Problem:
    """Each stage has three identical machines."""
    rng, names = Random(seed), [[f"S{stage}M{n}" for n in range(3)] for stage in range(stages)]
    steps = (
        [Operation(dict.fromkeys(stage, rng.randint(1, 99))) for stage in names]
        for _ in range(jobs)
    )
    return _shop(f"flow-shop-{jobs}x{stages}", [name for own in names for name in own], steps)


def assembly_shop(products: int, machines: int, seed: int) -> Problem:
    """Each product has two or three parts, and a job that joins them."""
    rng, names, jobs = Random(seed), [f"M{number}" for number in range(machines)], []

    def step() -> Operation:
        time, able = rng.randint(20, 99), rng.sample(names, rng.randint(2, machines // 2 + 1))
        return Operation({name: rng.randint(time // 2, time) for name in able})

    def job(name: str, after=()) -> Job:
        return Job(name, [step() for _ in range(rng.randint(1, 3))], after=after)

    for product in range(products):
        parts = [job(f"P{product}-{number}") for number in range(rng.randint(2, 3))]
        jobs += [*parts, job(f"P{product}", [part.name for part in parts])]
    return Problem(list(map(Machine, names)), jobs, name=f"assembly-{products}x{machines}")


def with_waits(problem: Problem, mean_times: float) -> Problem:
    """No step may wait longer than so many of its job's mean times."""
    jobs = []
    for job in problem.jobs:
        most = int(mean_times * mean(min(step.times.values()) for step in job.operations))
        first, *later = job.operations
        jobs.append(job.replace(operations=[first, *(s.replace(max_wait=most) for s in later)]))
    return problem.replace(jobs=jobs, name=f"{problem.name}, {mean_times:g}")


def _shop(name: str, machines: list[str], routes) -> Problem:
    jobs = [Job(f"J{number}", steps) for number, steps in enumerate(routes)]
    return Problem(list(map(Machine, machines)), jobs, name=name)


def without_buffers(problem: Problem) -> Problem:
    """Every job stays on its machine until its next step starts."""
    jobs = [
        job.replace(operations=[*(o.replace(blocks=True) for o in earlier), last])
        for job in problem.jobs
        for *earlier, last in [job.operations]
    ]
    return problem.replace(jobs=jobs)
