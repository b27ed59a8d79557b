"""Generated plants in which nothing is late, until one cause is planted."""

from random import Random

import batchshop
from batchshop import Hold, Resource

DAY, HOUR = 1440, 60
KINDS = ("downtime", "short shifts", "operators", "tools", "material", "slow machines")
CENTRES = ("Harden", "Temper", "Wash", "Inspect", "Quench")


def planted(seed, severity, jobs=150):
    """Return the plant, and the name that `why` should give. Every plant has a crew and racks."""
    rng, kind = Random(seed), KINDS[seed % len(KINDS)]
    problem = batchshop.generate("plant", seed=seed, jobs=jobs, tariff=True)
    centre = rng.choice(CENTRES if kind != "short shifts" else ("Harden", "Wash", "Inspect"))
    since, machines = rng.randint(0, 2) * DAY + 6 * HOUR, []
    for machine in problem.machines:
        if machine.work_centre in ("Harden", "Temper"):
            machine = machine.replace(uses={"Operator": 1})
        if machine.work_centre == centre and kind == "downtime":
            is_hit = machine.name.endswith("-1") or severity > 2
            machine = machine.replace(downtime=[(since, since + (1 + severity) * DAY)] * is_hit)
        if machine.work_centre == centre and kind == "short shifts":
            hours = max(1, {"Harden": 10, "Wash": 4, "Inspect": 4}[centre] // severity)
            machine = machine.replace(
                available=[(a, a + hours * HOUR) for a, _ in machine.available]
            )
        machines.append(machine)
    places = {machine.name for machine in machines if machine.work_centre == centre}
    orders = sorted({job.order or job.name for job in problem.jobs})
    delayed, lots = set(rng.sample(orders, 2 * severity)), []
    for job in problem.jobs:
        if len(job.operations) > 3:
            job = job.replace(holds=[Hold("Rack", 2, 4, turnaround=30)])
        if kind == "material" and (job.order or job.name) in delayed:
            job = job.replace(release=job.due - 2 * HOUR)
        if kind == "slow machines":
            factor = 1 + severity * {"Harden": 0.5, "Quench": 5, "Wash": 4}.get(centre, 2)
            steps = [
                step.replace(times={m: round(t * factor) for m, t in step.times.items()})
                if places & step.times.keys()
                else step
                for step in job.operations
            ]
            job = job.replace(operations=steps)
        lots.append(job)
    resources = [
        Resource("Operator", max(1, 4 - severity) if kind == "operators" else 6),
        Resource("Rack", max(2, 8 - severity) if kind == "tools" else 30),
    ]
    cause = {"operators": "Operator", "tools": "Rack", "material": "the dates"}.get(kind, centre)
    return problem.replace(machines=machines, jobs=lots, resources=resources), cause
