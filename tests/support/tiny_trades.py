"""Adds the rules of other trades to a tiny shop: assemblies, tools, blocking, loads and staff."""

from itertools import accumulate, combinations

from tests.support.tiny_shops import TinyShop

_ODDS = {
    **{"after": 0.35, "wait_limits": 0.35, "holds": 0.35, "blocks": 0.3, "capacities": 0.25},
    **{"min_load": 0.2, "downtime": 0.25, "classes": 0.25, "forbidden": 0.2, "levels": 0.3},
    **{"orders": 0.2, "lawless": 0.3, "overdrawn": 0.08},
}
_CLASSES = ["a", "b", "c"]


class TinyTrade(TinyShop):
    """A `lawless` earlier plan was made without some rules, so that its past may break them."""

    def __init__(self, rng):
        super().__init__(rng)
        has = self.has
        has |= {name: rng.random() < odds for name, odds in _ODDS.items()}
        has["replan"] |= rng.random() < 0.2
        has["pins"] |= rng.random() < 0.15
        if has[
            "overdrawn"
        ]:  # A free mixture hardly ever freezes a hold for which there is no room.
            has |= dict.fromkeys(("replan", "lawless", "holds", "levels"), True)
            has |= dict.fromkeys(("setups", "classes", "maintenance"), False)
        has["wait_limits"] &= has["on_grid"]
        has["routes"] |= any(has[name] for name in ("after", "wait_limits", "holds", "blocks"))
        has["resources"] |= has["levels"]
        has["families"] |= has["forbidden"] and not has["classes"]
        has["setups"] |= has["classes"] and rng.random() < 0.6
        # Which setups and stops stay depends on how far a plan is valid.
        has["lawless"] &= not (has["setups"] or has["maintenance"])

    def drawn(self):
        content, has = super().drawn(), self.has
        jobs = content["jobs"]
        if has["holds"]:
            content.setdefault("resources", []).append({"name": "Tool", "capacity": self.tools()})
        for resource in content.get("resources", ()):
            resource |= self.maybe("levels", 0.8, levels=self.levels(resource["capacity"]))
        for job in jobs:
            self.add_to_job(job, [own["name"] for own in content.get("resources", ())])
        if has["after"]:
            self.link(jobs)
        for machine in self.machines:
            self.add_to_machine(machine, jobs)
        return content

    def tools(self):
        return self.rng.choice([1, 1, self.amount(1, 3)])

    def levels(self, capacity):
        if self.has["overdrawn"]:
            times = accumulate([self.moment(0, 2), *(self.length(1, 4) for _ in range(3))])
            return [[time, capacity * (k % 2)] for k, time in enumerate(times)]
        times = sorted({self.moment(0, 6) for _ in range(self.rng.randint(1, 3))})
        levels = [[time, min(capacity, self.amount(0, 2))] for time in times]
        if self.rng.random() < 0.85:
            levels.append([times[-1] + self.length(1, 2), capacity])
        return levels

    def add_to_job(self, job, resources):
        rng, steps = self.rng, job["operations"]
        pairs = list(combinations(range(1, len(steps) + 1), 2))
        limits = [
            {"from": a, "to": b, "max_wait": self.length(0, 3 * (b - a) - 2)} for a, b in pairs
        ]
        if limits:
            job |= self.maybe("wait_limits", 0.9, wait_limits=rng.choices(limits, k=2))
        if self.has["holds"] and rng.random() < 0.85:
            stretches = [*3 * pairs, *((k + 1, k + 1) for k in range(len(steps)))]
            chosen = rng.choices(stretches, k=rng.choice([1, 1, 1, 2]))
            job["holds"] = [self.hold(rng.choice(resources), *own, len(chosen)) for own in chosen]
        job |= self.maybe("orders", 0.8, order=rng.choice(["J0", "J0", "Other"]))
        for step in steps[:-1]:
            step |= self.maybe("blocks", 0.8, blocks=True)
        for owner, odds in [(job, 0.7), *((step, 0.2) for step in steps)]:
            owner |= self.maybe("classes", odds, setup_class=rng.choice(_CLASSES))
            sizes = {name: self.amount(0, 3) for name in ("Ports", "Area") if rng.random() < 0.7}
            owner |= self.maybe("capacities", odds, sizes=sizes)

    def hold(self, resource, first, last, count):
        return {
            **{"resource": resource, "from": first, "to": last},
            **self.maybe("", 0.3 * count, amount=self.amount(0, 1)),
            **self.maybe("", 0.5, turnaround=self.length(0, 2)),
        }

    def link(self, jobs):
        """The last job may be a rush order, so no job of an earlier plan waits for it."""
        rng, count = self.rng, len(jobs) - self.has["replan"]
        for earlier, job in combinations([*rng.sample(jobs[:count], count), *jobs[count:]], 2):
            if rng.random() < 0.6:
                job.setdefault("after", []).append(earlier["name"])
        for job in (job for job in jobs if "after" in job):
            first, least = job["operations"][0], self.length(0, 2) * rng.randint(0, 1)
            first |= self.maybe("", 0.5, min_wait=least)
            first |= self.maybe("on_grid", 0.5, max_wait=least + self.length(0, 2))

    def add_to_machine(self, machine, jobs):
        """Each step must still fit its quickest machine."""
        rng, is_first = self.rng, machine is self.machines[0]
        own = [
            (job, step)
            for job in jobs
            for step in job["operations"]
            if step["times"].get(machine["name"]) == min(step["times"].values())
        ]
        if self.has["capacities"] and (is_first or rng.random() < 0.6):
            sizes = [job.get("sizes", {}) | step.get("sizes", {}) for job, step in own]
            machine["capacities"] = {
                name: max([self.amount(1, 4), *(own.get(name, 0) for own in sizes)])
                for name in ("Ports", "Area")[: 1 + (is_first or rng.random() < 0.5)]
            }
            if rng.random() < 0.4:
                machine.pop("capacity", None)
        least = self.amount(1, rng.choice([3, 6]))
        if not machine.keys() & {"capacity", "capacities"}:
            least = min([least, *(step.get("size", job["size"]) for job, step in own)])
        machine |= self.maybe("min_load", 0.7, min_load=least)
        if self.has["downtime"] and rng.random() < 0.8:
            downs = [self.moment(0, 5) for _ in range(rng.randint(1, 2))]
            machine["downtime"] = [[down, down + self.length(0, 2)] for down in downs]
            machine |= self.maybe("", 0.5, breaks=rng.choice(["run", "run", "pause"]))
        if self.has["forbidden"] or self.has["classes"]:
            machine["setups"] = list(self.changeovers(machine.get("setups", ())))

    def changeovers(self, setups):
        known = {(row["from"], row["to"]): row for row in setups}
        for before, after in ((a, b) for a in [None, *_CLASSES] for b in [None, *_CLASSES]):
            row = known.get((before, after), {"from": before, "to": after, "time": 0, "cost": 0})
            if setups and "c" in (before, after):
                row |= {"time": self.length(0, 2), "cost": self.amount(0, 9)}
            row |= self.maybe("forbidden", 0.1 if before == after else 0.3, forbidden=True)
            if row["time"] or row["cost"] or "forbidden" in row:
                yield row


def with_fewer_rules(content):
    """The links stay, and so does downtime: a past that breaks those is planned again."""
    gone = {"holds", "levels", "blocks", "wait_limits", "sizes", "min_load", "setups"}
    if isinstance(content, dict):
        return {key: with_fewer_rules(own) for key, own in content.items() if key not in gone}
    return list(map(with_fewer_rules, content)) if isinstance(content, list) else content
