"""Adds the rules of other trades around a planted plan, with nothing of the product."""

import math
from itertools import combinations, pairwise
from typing import NamedTuple

_RULES = [
    *("after", "wait_limits", "holds", "blocks", "capacities", "min_load", "downtime"),
    *("classes", "forbidden", "levels", "orders"),
]
_NEEDS = {
    **{"wait_limits": "routes", "blocks": "routes", "capacities": "batches", "levels": "uses"},
    **{"min_load": "batches", "classes": "families", "forbidden": "families"},
}


class Run(NamedTuple):
    """A batch of the plan."""

    number: int  # in the order of drawing, in which each step follows its job's earlier ones
    taken: float  # when its stop or setup begins
    start: float
    end: float
    members: list  # pairs of a job and a step, from 0
    steps: list


def trade_features(rng):
    """One rule by itself may suit a search for one kind of shop."""
    rules = rng.sample(_RULES, rng.choice([1, 1, 2, 3, 4, 6, len(_RULES)]))
    return [*rules, *(_NEEDS[rule] for rule in rules if rule in _NEEDS)]


class TradeRules:
    """Changes the content that it is given."""

    def __init__(self, shop, content):
        self.shop, self.rng, self.spare, self.content = shop, shop.rng, shop.spare, content
        self.jobs, self.machines = (
            content["jobs"],
            list(zip(shop.machines, content["machines"], strict=True)),
        )
        homes = {member: run for own in shop.machines for run in own.runs for member in run.members}
        self.routes = [
            (job, [homes[number, step] for step in range(len(job["operations"]))])
            for number, job in enumerate(self.jobs)
        ]
        self.homes, self.held = homes, []

    def add(self):
        for rule in (rule for rule in _RULES if self.shop.has[rule]):
            getattr(self, rule)()

    def some(self, items):
        share = self.rng.choice([0.3, 0.7, 1])
        return [item for item in items if self.rng.random() < share]

    def after(self):
        for job, (first, *_) in self.some(self.routes):
            done = [
                (route[-1].end, other["name"])
                for other, route in self.routes
                if route[-1].end <= first.start and route[-1].number < first.number
            ]
            if chosen := self.rng.sample(sorted(done)[-4:], min(len(done), self.rng.randint(1, 3))):
                job["after"], step = [name for _, name in chosen], job["operations"][0]
                if self.shop.sometimes("min_wait", 0.5):
                    step["min_wait"] = max(
                        0, math.floor(first.start - max(chosen)[0]) - self.spare(5)
                    )
                if self.shop.sometimes("max_wait", 0.5):
                    step["max_wait"] = math.ceil(first.start - min(chosen)[0]) + self.spare(10)

    def wait_limits(self):
        for job, route in self.some(self.routes):
            pairs = list(combinations(range(len(route)), 2))
            for a, b in self.rng.sample(pairs, min(len(pairs), self.rng.randint(1, 2))):
                most = math.ceil(route[b].start - route[a].end) + self.spare(10)
                job.setdefault("wait_limits", []).append(
                    {"from": a + 1, "to": b + 1, "max_wait": most}
                )

    def holds(self):
        rng, resources = self.rng, self.content.setdefault("resources", [])
        resources += [{"name": name} for name in ("Mould", "Rack")[: rng.randint(1, 2)]]
        for job, route in self.some(self.routes):
            for _ in range(rng.choice([1, 1, 2])):
                first, last = sorted(rng.randrange(len(route)) for _ in "ab")
                name, amount = rng.choice(resources)["name"], rng.choice([1, 1, 2])
                hold = {"resource": name, "from": first + 1, "to": last + 1, "amount": amount}
                hold["turnaround"] = rng.choice([0, rng.randint(1, 12)])
                job.setdefault("holds", []).append(hold)
                self.held.append(
                    (name, amount, route[first].start, route[last].end + hold["turnaround"])
                )
        for resource in resources:
            resource["capacity"] = _peak(self.uses(resource["name"], False)) + self.spare(2)

    def uses(self, name, while_working):
        uses = [use[1:] for use in self.held if use[0] == name]
        for machine, _ in self.machines if name == "Crew" else ():
            pauses = machine.closed if while_working and machine.breaks == "pause" else []
            for run in machine.runs:
                amount = machine.crew + sum("uses" in step for step in run.steps)
                inside = [t for span in pauses for t in span if run.start < t < run.end]
                edges = [run.start, *inside, run.end]
                uses += [(amount, *edges[k : k + 2]) for k in range(0, len(edges), 2)]
        return uses

    def levels(self):
        for resource in self.content["resources"]:
            uses = self.uses(resource["name"], True)
            edges = [
                0,
                *(
                    rounded(t)
                    for use in uses
                    for rounded, t in ((math.floor, use[1]), (math.ceil, use[2]))
                ),
            ]
            times = sorted({*self.rng.choices(edges, k=self.rng.randint(1, 20)), max(edges)})
            levels = [_peak(uses, *span) + self.spare(2) for span in pairwise(times)]
            levels.append(self.rng.choice([0, math.inf, math.inf, math.inf]))
            most = resource["capacity"]
            resource["levels"] = [[t, min(own, most)] for t, own in zip(times, levels, strict=True)]

    def blocks(self):
        for machine, _ in self.machines:
            for run, follower in self.some(pairwise([*machine.runs, None])):
                for (job, number), step in zip(run.members, run.steps, strict=True):
                    later = self.homes.get((job, number + 1))
                    if later and (follower is None or later.start <= follower.taken):
                        step["blocks"] = True

    def capacities(self):
        rng, names = self.rng, ["Ports", "Area"]
        if not (ovens := [pair for pair in self.machines if pair[0].batches]):
            return
        for owner in [
            *self.jobs,
            *(s for j in self.jobs for s in j["operations"] if rng.random() < 0.1),
        ]:
            owner["sizes"] = {name: rng.randint(0, 5) for name in names if rng.random() < 0.8}
        for machine, fields in [ovens[0], *self.some(ovens[1:])]:
            loads = [
                [
                    self.jobs[job]["sizes"] | step.get("sizes", {})
                    for (job, _), step in zip(run.members, run.steps, strict=True)
                ]
                for run in machine.runs
            ]
            fields["capacities"] = {
                name: max([3, *(sum(own.get(name, 0) for own in load) for load in loads)])
                + self.spare(3)
                for name in names
            }
            if rng.random() < 0.3:
                del fields["capacity"]

    def min_load(self):
        for machine, fields in self.some(self.machines):
            fields["min_load"] = max(0, min(machine.loads, default=3) - self.spare(2))

    def downtime(self):
        for machine, fields in self.some(self.machines):
            downs = []
            if machine.has_windows and machine.breaks != "run" and self.rng.random() < 0.5:
                windows, downs = fields["available"], list(map(list, machine.closed))
                fields["available"] = [[windows[0][0], windows[-1][1]]]
            for run, follower in self.some(pairwise(machine.runs)):
                down, up = math.ceil(run.end) + self.spare(3), math.floor(follower.taken)
                downs += [[down, up]] * (down < up)
            last = math.ceil(machine.free) + self.spare(20)
            fields["downtime"] = [*downs, [last, last + self.rng.randint(1, 30)]]

    def classes(self):
        """What was a step's family becomes its class. The new families are finer, or cut across."""
        rng, kinds = self.rng, self.rng.choice(["x", "xy", "xyz"])
        families = {run.number: rng.choice(kinds) for run in self.homes.values()}
        for job, route in self.routes:
            was = job.get("family")
            if was:
                job |= {"setup_class": was, "family": families[route[0].number]}
            for step, run in zip(job["operations"], route, strict=True):
                if own := step.pop("family", was):
                    step |= {"setup_class": own} if own != was else {}
                    step |= (
                        {"family": new}
                        if (new := families[run.number]) != job.get("family")
                        else {}
                    )

    def forbidden(self):
        families = self.shop.families
        for machine, fields in self.machines:
            rows = {(row["from"], row["to"]): row for row in fields.setdefault("setups", [])}
            made = set(pairwise([fields.get("initial_family"), *machine.families]))
            for a, b in self.some((a, b) for a in families for b in families if (a, b) not in made):
                if (a, b) not in rows:
                    fields["setups"].append(rows.setdefault((a, b), {"from": a, "to": b}))
                rows[a, b]["forbidden"] = True
            for row in self.some(fields.get("catch_all_setups", ())):
                row["forbidden"] = True

    def orders(self):
        count = self.rng.randint(1, len(self.jobs) // 2 + 1)
        for job in self.some(self.jobs):
            job["order"] = f"J{self.rng.randrange(count)}"


def _peak(uses, since=0, until=math.inf):
    times = [since, *(start for _, start, _ in uses if since < start < until)]
    return max(sum(amount for amount, start, end in uses if start <= time < end) for time in times)
