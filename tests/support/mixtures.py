"""Seeded random problems, each with its own mixture of features."""

import random

from batchshop import Job, Machine, Maintenance, Operation, Problem, Setup

SINGLE_MEASURES = [
    "makespan",
    "energy",
    "earliness_tardiness",
    "tardiness",
    "tardy_jobs",
    "flow_time",
    "busy_time",
]
SUMS = [
    "makespan+0.1*energy",
    "2*earliness_tardiness+makespan",
    "earliness_tardiness+0.3*energy",
    "earliness_tardiness+9*tardy_jobs",
    "earliness_tardiness+0.5*flow_time",
    "4*busy_time+100*tardy_jobs+setup_cost",
]
OBJECTIVES = SINGLE_MEASURES + SUMS
REGULAR = [name for name in SINGLE_MEASURES if name != "earliness_tardiness"]


def mixture(seed, operations, most_machines=3, **forced):
    """Return a problem with that many operations. Keywords switch a feature on or off."""
    rng = random.Random(seed)
    odds = {
        "routes": 0.6,
        "decimals": 0.3,
        "zeros": 0.2,
        "families": 0.3,
        "releases": 0.5,
        "maintenance": 0.4,
        "deterioration": 0.25,
        "kept": 0.25,
        "own_power": 0.3,
    }
    has = {feature: rng.random() < odd for feature, odd in odds.items()} | forced

    def amount(low, high):
        return round(rng.uniform(low, high), 1) if has["decimals"] else rng.randint(low, high)

    def machine(number):
        rule = Maintenance(amount(9, 16), amount(0, 5), amount(0, 6))
        return Machine(
            f"M{number}",
            capacity=amount(6, 12) if rng.random() < 0.7 else None,
            power=amount(0, 6),
            power_per_job=rng.choice([0, amount(0, 2)]),
            idle_power=rng.choice([0, amount(0, 4)]),
            maintenance=rule if has["maintenance"] and rng.random() < 0.7 else None,
        )

    def operation():
        eligible = rng.sample(machines, rng.randint(1, len(machines)))
        times = {
            m.name: 0 if has["zeros"] and rng.random() < 0.2 else amount(1, 9) for m in eligible
        }
        return Operation(
            times,
            size=amount(0, 6) if rng.random() < 0.2 else None,
            family="b" if has["families"] and rng.random() < 0.1 else None,
            power={eligible[0].name: amount(0, 9)}
            if has["own_power"] and rng.random() < 0.5
            else None,
        )

    machines = [machine(number + 1) for number in range(rng.randint(1, most_machines))]
    jobs, left, usual_steps = [], operations, rng.randint(2, 3)
    while left:
        steps = usual_steps if has["kept"] and rng.random() < 0.8 else rng.randint(1, 3)
        steps = min(left, steps if has["routes"] else 1)
        left -= steps
        jobs.append(
            Job(
                f"J{len(jobs) + 1}",
                [operation() for _ in range(steps)],
                size=amount(1, 6),
                weight=amount(0, 3) if rng.random() < 0.5 else 1,
                release=amount(0, 2 * operations) if has["releases"] else 0,
                due=amount(2, 6 * operations) if rng.random() < 0.85 else None,
                family=rng.choice([None, "a", "b"]) if has["families"] else None,
                deterioration=rng.choice([0, 0.1, 0.3]) if has["deterioration"] else 0,
            )
        )
    idle_until = rng.choice(["last_batch", "makespan"])
    return Problem(
        machines, jobs, f"mixture-{seed}", idle_until=idle_until, keep_batches=has["kept"]
    )


def with_hours(problem, seed, tightness=1.0):
    """Add any of windows, setups and max_time. The tighter, the likelier there is no schedule."""
    rng = random.Random(f"hours {seed}")
    has_windows, has_setups, has_limits = (bool((seed % 7 + 1) >> bit & 1) for bit in range(3))
    is_whole = rng.random() < 0.7

    def amount(low, high):
        return rng.randint(low, high) if is_whole else round(rng.uniform(low, high), 1)

    def windows():
        spans, now = [], amount(0, 4)
        for _ in range(round((1 + 0.6 * problem.operation_count) / tightness)):
            spans.append((now, round(now + amount(6, 22), 1)))
            now = round(spans[-1][1] + rng.choice([-3, 0, amount(1, 9), amount(1, 9)]), 1)
        return rng.sample(spans, len(spans))

    def machine(plain):
        families = [None, "a", "b"]
        pairs = [(a, b) for a in families for b in families if has_setups and rng.random() < 0.7]
        return plain.replace(
            available=windows() if has_windows and rng.random() < 0.8 else None,
            setups=[Setup(a, b, amount(0, 4), amount(0, 9)) for a, b in pairs],
            initial_family=rng.choice(families),
        )

    def operation(plain):
        limit = min(plain.times.values()) + amount(0, 4)
        return plain.replace(max_time=limit) if has_limits and rng.random() < 0.7 else plain

    jobs = [job.replace(operations=list(map(operation, job.operations))) for job in problem.jobs]
    return problem.replace(machines=list(map(machine, problem.machines)), jobs=jobs)
