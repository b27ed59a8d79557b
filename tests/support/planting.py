"""Draws a valid plan of 20 to 150 operations first, and then a shop's rules around it.

Nothing here comes from the product. Times are whole, but for deterioration.
"""

import math
import random
from collections import defaultdict
from itertools import accumulate
from typing import NamedTuple

from tests.support.cases import BY_ORDER, REGULAR, WAITING, is_of_a_trade
from tests.support.planted_trades import Run, TradeRules, trade_features

MARGIN = 200
"""Nothing happens before this, so that no setup can reach back to time 0."""

_ODDS = {
    **{"routes": 0.65, "batches": 0.7, "families": 0.5, "releases": 0.5, "kept": 0.08},
    **{"maintenance": 0.25, "deterioration": 0.12, "windows": 0.45, "breaks": 0.3, "setups": 0.4},
    **{"catch_all": 0.3, "max_time": 0.2, "min_wait": 0.25, "max_wait": 0.35, "finish_by": 0.35},
    **{"uses": 0.25, "zeros": 0.1, "idling": 0.5, "tariff": 0.4},
}
# A free mixture would seldom suit a search that is made for one kind of shop.
_SHAPES = {
    "furnaces": (
        "batches families releases alike",
        "setups windows breaks finish_by uses",
        ["tardiness", "flow_time", "tardy_jobs"],
    ),
    "fab": (
        "routes batches families",
        "setups releases windows breaks min_wait max_wait finish_by",
        ["tardiness", "flow_time"],
    ),
    "job shop": ("routes", "releases batches windows breaks min_wait finish_by", ["makespan"]),
    "no wait": ("routes max_wait", "releases", ["makespan", "flow_time"]),
    "flow line": ("routes in_line", "batches", ["makespan"]),
    "crew": ("routes uses", "releases min_wait", ["makespan"]),
    "tariff": ("tariff", "releases finish_by", ["energy_cost"]),
}


class Planted(NamedTuple):
    content: dict
    plan: dict  # a solution, as in a result file
    objective: str
    has: dict


def draw_planted(seed):
    is_trade = is_of_a_trade(seed)
    return _Planting(random.Random(f"trade {seed}" if is_trade else seed), is_trade).planted()


class _Planting:
    def __init__(self, rng, is_trade):
        self.rng, self.objectives = rng, REGULAR + WAITING
        self.has = defaultdict(bool, {name: rng.random() < odds for name, odds in _ODDS.items()})
        if rng.random() < 0.35:
            certain, possible, self.objectives = _SHAPES[rng.choice(list(_SHAPES))]
            drawn = [name for name in possible.split() if rng.random() < 0.3]
            self.has = defaultdict(bool, dict.fromkeys([*certain.split(), *drawn], True))
        self.is_trade = is_trade
        if is_trade:
            features = trade_features(rng)
            if rng.random() < 0.12:  # the shops that have a lead of their own
                features, self.objectives = (
                    ["routes", rng.choice(["after", "blocks"])],
                    ["makespan"],
                )
                self.has = defaultdict(
                    bool, {k: rng.random() < 0.4 for k in ("releases", "min_wait")}
                )
            self.has |= dict.fromkeys(features, True)
            self.objectives = self.objectives + 3 * BY_ORDER * self.has["orders"]
        self.has["windows"] |= self.has["breaks"]
        self.tightness = rng.choice([0.1, 0.5, 0.9, 1])
        self.families = [None, *"abcd"][not self.has["families"] : rng.randint(2, 5)]
        self.families = self.families if self.has["families"] else [None]
        self.recipes = {family: (rng.randint(3, 20), rng.randint(1, 4)) for family in self.families}
        self.batches, self.stops = [], []

    def spare(self, most):
        return 0 if self.rng.random() < self.tightness else self.rng.randint(1, most)

    def sometimes(self, feature, odds):
        return self.has[feature] and self.rng.random() < odds

    def planted(self):
        rng, has = self.rng, self.has
        stages = rng.randint(2, 4) if has["routes"] else 1
        self.machines = [_Machine(self, f"M{k}") for k in range(rng.randint(stages, stages + 3))]
        skew = 4 if self.is_trade else 1.5  # More rules take longer, so those shops are smaller.
        self.jobs, count = [], round(20 * 7.5 ** (rng.random() ** skew))
        while sum(job.steps for job in self.jobs) < count:
            is_regular = has["in_line"] or has["kept"] or not has["routes"]
            self.jobs.append(_Job(self, stages if is_regular else rng.randint(1, stages + 1)))
        for job in self.jobs if has["after"] else ():  # so that some begin when others are done
            job.ready += rng.randint(0, 8 * count // len(self.machines))
        while waiting := [job for job in self.jobs if len(job.operations) < job.steps]:
            self.add_batch(sorted(waiting, key=lambda job: job.ready + 30 * rng.random()), stages)
        content = {
            "format": "batchshop-problem/1",
            "machines": [machine.fields() for machine in self.machines],
            "jobs": [job.fields() for job in self.jobs],
            "keep_batches": has["kept"],
            "idle_until": rng.choice(["last_batch", "makespan"]),
            **self.crew(),
            **self.tariff(),
        }
        if self.is_trade:
            TradeRules(self, content).add()
        plan = {"batches": self.batches, "maintenance": self.stops}
        return Planted(content, plan, rng.choice(self.objectives), has)

    def add_batch(self, waiting, stages):
        rng, has, first = self.rng, self.has, waiting[0]
        eligible = self.machines
        if has["in_line"] or has["kept"]:
            eligible = self.machines[len(first.operations) :: stages]
        machine = min(eligible, key=lambda machine: machine.free + 25 * rng.random())
        family = rng.choice(self.families) if self.sometimes("routes", 0.1) else first.family
        members = first.companions
        if members is None:
            kin = [j for j in waiting[1:] if j.family == first.family and j.companions is None]
            if has["in_line"] or has["kept"]:
                kin = [job for job in kin if len(job.operations) == len(first.operations)]
            members = [first, *kin[: rng.randint(0, 3) * machine.batches]]
        for job in members if has["kept"] else ():
            job.companions = members
        family = first.family if family is None else family
        times = [self.time(family) for _ in members]
        rate, ready = max(job.rate for job in members), max(job.ready for job in members)
        start, end, length = machine.run(family, max(times), rate, ready)
        machine.loads.append(sum(job.size for job in members))
        steps = []
        for job, time in zip(members, times, strict=True):
            others = eligible if has["alike"] else rng.sample(eligible, min(2, len(eligible)))
            own = {m.name: self.time(family) for m in others if has["alike"] or rng.random() < 0.5}
            steps.append(job.add_step(own | {machine.name: time}, family, start, end, length))
        operations = [[job.name, len(job.operations)] for job in members]
        self.batches.append(
            {"machine": machine.name, "start": start, "end": end, "operations": operations}
        )
        own = [(self.jobs.index(job), len(job.operations) - 1) for job in members]
        machine.runs.append(Run(len(self.batches), machine.taken, start, end, own, steps))

    def time(self, family):
        if self.has["alike"]:
            return self.recipes[family][0]
        return 0 if self.sometimes("zeros", 0.15) else self.rng.randint(1, 20)

    def crew(self):
        changes = []
        for machine in self.machines:
            for _, _, start, end, _, steps in machine.runs:
                amount = machine.crew + sum(step.get("uses", {}).get("Crew", 0) for step in steps)
                changes += [(start, amount), (end, -amount)] * (end > start)
        peak = max(accumulate(amount for _, amount in sorted(changes)), default=0)
        crew = {"name": "Crew", "capacity": peak + self.spare(2)}
        return {"resources": [crew]} if self.has["uses"] else {}

    def tariff(self):
        last = math.ceil(max(batch["end"] for batch in self.batches))
        times = sorted({0, *(self.rng.randint(MARGIN, last) for _ in range(6))})
        least = self.rng.choice([0, 0, -3])
        rows = [[time, self.rng.randint(least * (time < times[-1]), 6)] for time in times]
        return {"tariff": rows} if self.has["tariff"] else {}


class _Job:
    def __init__(self, shop, steps):
        rng, self.shop, self.steps = shop.rng, shop, steps
        self.name, self.family = f"J{len(shop.jobs)}", rng.choice(shop.families)
        self.size = shop.recipes[self.family][1] if shop.has["alike"] else rng.randint(1, 6)
        self.rate = rng.choice([0, 0.1, 0.3]) if shop.has["deterioration"] else 0
        self.ready, self.operations, self.companions = MARGIN, [], None

    def add_step(self, times, family, start, end, length):
        shop, step, waited = self.shop, {"times": times}, start - self.ready
        if family != self.family:
            step["family"] = family
        if not self.operations:
            self.start = start
        elif shop.sometimes("min_wait", 0.5):
            step["min_wait"] = max(0, math.floor(waited) - shop.spare(10))
        if self.operations and shop.sometimes("max_wait", shop.tightness):
            step["max_wait"] = math.ceil(waited) + shop.spare(10)
        if shop.sometimes("max_time", 0.5):
            step["max_time"] = math.ceil(length) + shop.spare(5)
        if shop.sometimes("uses", 0.3):
            step["uses"] = {"Crew": 1}
        self.operations.append(step)
        self.ready = end
        return step

    def fields(self):
        shop, rng, end = self.shop, self.shop.rng, math.ceil(self.ready)
        release = math.floor(self.start) - shop.spare(60) if shop.has["releases"] else 0
        return {
            "name": self.name,
            "operations": self.operations,
            "size": self.size,
            "weight": rng.randint(1, 4),
            "release": max(MARGIN, release),
            "due": max(MARGIN, end + rng.randint(-30, 10)),
            "deterioration": self.rate,
            **({"family": self.family} if self.family else {}),
            **({"finish_by": end + shop.spare(20)} if shop.sometimes("finish_by", 0.6) else {}),
        }


class _Machine:
    def __init__(self, shop, name):
        rng, self.shop, self.name = shop.rng, shop, name
        self.batches = shop.sometimes(
            "batches", 1 if shop.has["kept"] or shop.has["alike"] else 0.6
        )
        self.has_windows, self.has_setups = (shop.sometimes(k, 0.7) for k in ("windows", "setups"))
        self.breaks = rng.choice(["run", "pause"]) if shop.sometimes("breaks", 0.8) else "avoid"
        self.stop = rng.randint(1, 9) if shop.sometimes("maintenance", 0.7) else 0
        self.crew = int(shop.sometimes("uses", 0.6))
        self.family = self.initial_family = rng.choice(shop.families)
        self.free, self.ages, self.setups = MARGIN, [0], {}
        self.loads, self.closed, self.runs, self.families = [], [], [], []

    def run(self, family, time, rate, ready):
        """Return the next batch's start, end and length."""
        shop, rng, free = self.shop, self.shop.rng, self.free
        if self.stop and self.loads and self.ages[-1] and time and rng.random() < 0.3:
            shop.stops.append({"machine": self.name, "start": free, "end": free + self.stop})
            free += self.stop
            self.ages.append(0)
        setup = self.setup(self.family, family) if self.has_setups else 0
        begin = max(free, ready - setup) + shop.spare(6)
        if self.has_windows and rng.random() < shop.tightness:
            self.close(math.ceil(self.free + shop.spare(3)), math.floor(begin) - shop.spare(3))
        self.taken = begin if free == self.free else self.free
        start = self.work(begin, setup, self.breaks == "pause")
        length = time * (len(self.loads) + 1) ** rate
        self.free, self.family = self.work(start, length, self.breaks != "avoid"), family
        self.ages[-1] += length
        self.families.append(family)
        return start, self.free, length

    def setup(self, before, after):
        most = 2 if before == after else 8
        return self.setups.setdefault((before, after), max(0, self.shop.rng.randint(-2, most)))

    def close(self, since, until):
        if since < until:
            self.closed.append((since, until))

    def work(self, start, length, may_break):
        """Return when the work ends, perhaps after a break in it."""
        rng = self.shop.rng
        if not (self.has_windows and may_break and length > 3 and rng.random() < 0.4):
            return start + length
        since = rng.randint(math.floor(start) + 1, math.ceil(start + length) - 1)
        until = since + rng.randint(1, 15)
        if self.breaks == "pause":
            self.close(since, until)
            return start + length + until - since
        self.close(since, min(until, math.floor(start + length)))
        return start + length

    def fields(self):
        shop, rng = self.shop, self.shop.rng
        fields = {"name": self.name, "power": rng.randint(1, 6), "breaks": self.breaks}
        if self.batches:
            fields["capacity"] = max([6, *self.loads]) + shop.spare(4)
        if shop.has["idling"]:
            fields |= {"idle_power": rng.randint(0, 3), "power_per_job": rng.randint(0, 1)}
        if self.stop:
            after = math.ceil(max(self.ages)) + shop.spare(10)
            fields["maintenance"] = {"after": after, "duration": self.stop, "power": 2}
        if self.crew:
            fields["uses"] = {"Crew": 1}
        if self.has_windows:
            edges = [MARGIN, *sum(self.closed, ()), math.ceil(self.free) + shop.spare(300)]
            fields["available"] = [edges[k : k + 2] for k in range(0, len(edges), 2)]
        return fields | (self.changeovers() if self.has_setups else {})

    def changeovers(self):
        """The changes that the plan does not make are long, so that some jobs are a way round."""
        shop, rng, families = self.shop, self.shop.rng, self.shop.families

        def row(before, after, time):
            return {"from": before, "to": after, "time": time, "cost": rng.randint(0, 9)}

        others = [(a, b) for a in families for b in families if (a, b) not in self.setups]
        catch_alls = []
        if shop.has["catch_all"]:
            sides = [pair for family in families for pair in ((family, "*"), ("*", family))]
            catch_alls, others = rng.sample([("*", "*"), *sides], rng.randint(1, 3)), []
        drawn = {pair: rng.choice([0, 3, 15, 100]) for pair in [*others, *catch_alls]}
        return {
            "setups": [row(*pair, (self.setups | drawn)[pair]) for pair in [*self.setups, *others]],
            "catch_all_setups": [row(*pair, drawn[pair]) for pair in catch_alls],
            **({"initial_family": self.initial_family} if self.initial_family else {}),
        }
