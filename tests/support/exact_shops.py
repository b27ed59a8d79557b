"""A tiny shop's rules in whole numbers, for the enumeration. It imports nothing of the product."""

import math
from fractions import Fraction
from typing import NamedTuple

PARTS = 3000
"""Every weight, power, price, cost and size in a drawn shop is a multiple of one such part."""
_ROOT_DIGITS = 10**15  # to which a deteriorated time is rounded, where it is no fraction


class Job(NamedTuple):
    steps: int
    weight: int
    release: int
    due: int | None
    finish_by: float
    rate: Fraction

    def cost(self, measure, end):
        if measure == "flow_time":
            return self.weight * (end - self.release)
        late = 0 if self.due is None else end - self.due
        by = {"tardiness": max(late, 0), "earliness_tardiness": abs(late), "tardy_jobs": late > 0}
        return self.weight * by.get(measure, 0)


class Step(NamedTuple):
    times: dict
    powers: dict
    size: int
    family: str | None
    max_time: float
    min_wait: int
    max_wait: float
    uses: dict


class Machine(NamedTuple):
    capacity: int | None
    power_per_job: int
    idle_power: int
    after: int | None
    stop_duration: int
    stop_power: int
    windows: list
    breaks: str
    setups: dict
    initial_family: str | None
    uses: dict

    def working(self, start, end):
        if self.breaks != "pause":
            return [(start, end)]
        return [(max(a, start), min(b, end)) for a, b in self.windows if a < end and start < b]

    def worked(self, start, end):
        return sum(b - a for a, b in self.working(start, end))

    def set_up(self, free, setup):
        """Return the first time by which a setup can be done."""
        for start, end in self.working(free, math.inf) if setup else [(free, free)]:
            if start + setup <= end:
                return start + setup
            setup -= end - start
        return math.inf

    def ends(self, start, length, setup):
        """Return every end that the hours allow. A pause right at the end may count, or not."""
        if self.breaks != "pause":
            last = start + length * (self.breaks == "avoid")
            fits = any(a <= start - setup and last <= b for a, b in self.windows)
            return [start + length] * fits
        end = self.set_up(start, length)
        if end == math.inf or not any(a <= start <= b for a, b in self.windows):
            return []
        return [end, *(a for a, _ in self.windows if a > end and not self.worked(end, a))]


class ExactShop:
    """Times count in 1 / `per_time`. With a `tick`, every time in the shop is a multiple of it."""

    def __init__(self, content, per_time, tick=None):
        rates = [job.get("deterioration", 0) for job in content["jobs"]]
        self.per_time = per_time * (_ROOT_DIGITS if any(rate % 1 for rate in rates) else 1)
        self.tick = tick and self.time(tick)
        self.delays = [0, 0, self.per_time // 3, self.per_time // 10, 2 * self.per_time]
        self.keep_batches, self.idle_until = content["keep_batches"], content["idle_until"]
        self.capacities = {r["name"]: r["capacity"] for r in content.get("resources", ())}
        self.tariff = [(self.time(t), int(p * PARTS)) for t, p in content.get("tariff", [(0, 1)])]
        self.pays_to_draw = any(price < 0 for _, price in self.tariff)
        self.machines = [self._machine(machine) for machine in content["machines"]]
        self.jobs = [self._job(job) for job in content["jobs"]]
        self.steps = {
            (number, place): self._step(job, step, content["machines"])
            for number, job in enumerate(content["jobs"])
            for place, step in enumerate(job["operations"])
        }
        setups = [time for machine in self.machines for time, _ in machine.setups.values()]
        self.longest_lag = max(*setups, *(step.min_wait for step in self.steps.values()), 0)

    def time(self, value, default=None):
        if value is None:
            return default
        assert (value * self.per_time).denominator == 1
        return int(value * self.per_time)

    def _machine(self, own):
        rule, breaks, windows = own.get("maintenance", {}), own.get("breaks", "avoid"), []
        for opens, closes in sorted(tuple(map(self.time, w)) for w in own.get("available", ())):
            if breaks != "avoid" and windows and opens <= windows[-1][1]:
                opens, closes = windows[-1][0], max(closes, windows.pop()[1])
            windows.append((opens, closes))
        return Machine(
            own.get("capacity"),
            *(int(own.get(name, 0) * PARTS) for name in ("power_per_job", "idle_power")),
            self.time(rule.get("after")),
            self.time(rule.get("duration"), 0),
            int(rule.get("power", 0) * PARTS),
            windows or [(0, math.inf)],
            breaks,
            {
                (s["from"], s["to"]): (self.time(s["time"]), int(s["cost"] * PARTS))
                for s in own.get("setups", ())
            },
            own.get("initial_family"),
            own.get("uses", {}),
        )

    def _job(self, own):
        dates = self.time(own["release"]), self.time(own.get("due"))
        limit, rate = self.time(own.get("finish_by"), math.inf), own.get("deterioration", 0)
        return Job(len(own["operations"]), int(own["weight"] * PARTS), *dates, limit, rate)

    def _step(self, job, own, machines):
        usable = {k: m for k, m in enumerate(machines) if m["name"] in own["times"]}
        powers = own.get("power", {})
        return Step(
            {k: self.time(own["times"][m["name"]]) for k, m in usable.items()},
            {k: int(powers.get(m["name"], m["power"]) * PARTS) for k, m in usable.items()},
            own.get("size", job["size"]),
            own.get("family", job.get("family")),
            self.time(own.get("max_time"), math.inf),
            self.time(own.get("min_wait"), 0),
            self.time(own.get("max_wait"), math.inf),
            own.get("uses", {}),
        )

    def whole_factors(self, objectives):
        """Return each objective's whole factors on this shop's measures, and their denominator."""
        units = dict.fromkeys(("makespan", "busy_time"), self.per_time)
        units |= {"tardy_jobs": PARTS, "setup_cost": PARTS, "changes": 1}
        units["energy_cost"] = PARTS * PARTS * self.per_time
        terms = [[term.rpartition("*") for term in name.split("+")] for name in objectives]
        factors = [
            {m: Fraction(f or 1) / units.get(m, PARTS * self.per_time) for f, _, m in own}
            for own in terms
        ]
        common = math.lcm(*(f.denominator for own in factors for f in own.values()))
        return [{m: int(f * common) for m, f in own.items()} for own in factors], common

    def last_date(self, measures):
        dates = [job.release for job in self.jobs]
        dates += [opens for machine in self.machines for opens, _ in machine.windows]
        if "earliness_tardiness" in measures:
            dates += [job.due or 0 for job in self.jobs]
        return max(*dates, self.tariff[-1][0] * ("energy_cost" in measures))

    def may_be_instant(self, job, step):
        """Whether a step and the one before it can both take no time."""
        return self.tick and all(0 in self.steps[job, k].times.values() for k in (step - 1, step))

    def length(self, number, members, position):
        """Return how long a batch lasts; None if the members cannot share it."""
        steps, capacity = [self.steps[m] for m in members], self.machines[number].capacity
        stretch = position ** max(self.jobs[job].rate for job, _ in members)
        length = round(max(step.times[number] for step in steps) * Fraction(stretch))
        fits = capacity is None or sum(step.size for step in steps) <= capacity
        is_pure = len({step.family for step in steps}) == 1
        return length if fits and is_pure and all(length <= s.max_time for s in steps) else None

    def ready(self, member, homes):
        job, step = member
        if before := homes.get((job, step - 1)):
            return before.end + self.steps[member].min_wait
        return self.jobs[job].release

    def allows(self, batch, homes, others):
        """Whether the batch keeps its members' waits and deadlines, and finds its resources."""
        for job, step in batch.members:
            for later in (step, step + 1):
                ends = [(job, later - 1), (job, later)]
                first, second = (batch if m in batch.members else homes.get(m) for m in ends)
                if first and second:
                    rule = self.steps[job, later]
                    if not rule.min_wait <= second.start - first.end <= rule.max_wait:
                        return False
            if batch.end > self.jobs[job].finish_by:
                return False
        for name, capacity in self.capacities.items() if batch.start < batch.end else ():
            if amount := self._amount(batch, name):
                times = (b.start for b in others if batch.start < b.start < batch.end)
                for time in (batch.start, *times):
                    held = sum(self._amount(b, name) for b in others if b.start <= time < b.end)
                    if amount + held > capacity:
                        return False
        return True

    def _amount(self, batch, name):
        holders = self.machines[batch.machine], *(self.steps[m] for m in batch.members)
        return sum(holder.uses.get(name, 0) for holder in holders)

    def power(self, batch):
        highest = max(self.steps[m].powers[batch.machine] for m in batch.members)
        return highest + self.machines[batch.machine].power_per_job * len(batch.members)

    def exposures(self, batch, measure):
        """Return for how long, or for how much money, a batch and its stop draw a power of 1."""
        machine = self.machines[batch.machine]
        stop = [] if batch.stop is None else [(batch.stop, batch.stop + machine.stop_duration)]
        both = machine.working(batch.start, batch.end), stop
        if measure == "energy":
            return [sum(end - start for start, end in spans) for spans in both]
        return [self.priced(spans) for spans in both]

    def priced(self, spans):
        untils = [since for since, _ in self.tariff[1:]] + [math.inf]
        return sum(
            price * (min(end, until) - max(start, since))
            for start, end in spans
            for (since, price), until in zip(self.tariff, untils, strict=True)
            if since < end and start < until
        )
