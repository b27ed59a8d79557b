"""A tiny shop's rules in whole numbers, for the enumeration. It imports nothing of the product."""

import math
from fractions import Fraction
from typing import NamedTuple

from tests.support.exact_machines import PARTS, exact_machine
from tests.support.exact_resources import ExactResources

_ROOT_DIGITS = 10**15  # to which a deteriorated time is rounded, where it is no fraction


class Job(NamedTuple):
    steps: int
    weight: int
    release: int
    due: int | None
    finish_by: float
    rate: Fraction
    order: str | int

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
    sizes: dict
    setup_class: str | None
    blocks: bool


class ExactShop:
    """Times count in 1 / `per_time`. With a `tick`, every time in the shop is a multiple of it."""

    def __init__(self, content, per_time, tick=None):
        rates = [job.get("deterioration", 0) for job in content["jobs"]]
        self.per_time = per_time * (_ROOT_DIGITS if any(rate % 1 for rate in rates) else 1)
        self.tick = tick and self.time(tick)
        self.delays = [0, 0, self.per_time // 3, self.per_time // 10, 2 * self.per_time]
        self.keep_batches, self.idle_until = content["keep_batches"], content["idle_until"]
        self.tariff = [(self.time(t), int(p * PARTS)) for t, p in content.get("tariff", [(0, 1)])]
        self.pays_to_draw = any(price < 0 for _, price in self.tariff)
        self.machines = [exact_machine(machine, self.time) for machine in content["machines"]]
        self.jobs = [self._job(job, number) for number, job in enumerate(content["jobs"])]
        self.steps = {
            (number, place): self._step(job, step, content["machines"])
            for number, job in enumerate(content["jobs"])
            for place, step in enumerate(job["operations"])
        }
        self.awaited = {member: self._awaited(content["jobs"], *member) for member in self.steps}
        self.waits = list(self._waits(content["jobs"]))
        self.resources = ExactResources(content, self)
        self.longest_lag = self._longest_lag()

    def time(self, value, default=None):
        if value is None:
            return default
        assert (value * self.per_time).denominator == 1
        return int(value * self.per_time)

    def _job(self, own, number):
        dates = self.time(own["release"]), self.time(own.get("due"))
        limit, rate = self.time(own.get("finish_by"), math.inf), own.get("deterioration", 0)
        weight, order = int(own["weight"] * PARTS), own.get("order", number)
        return Job(len(own["operations"]), weight, *dates, limit, rate, order)

    def _step(self, job, own, machines):
        usable = {k: m for k, m in enumerate(machines) if m["name"] in own["times"]}
        powers, family = own.get("power", {}), own.get("family", job.get("family"))
        return Step(
            {k: self.time(own["times"][m["name"]]) for k, m in usable.items()},
            {k: int(powers.get(m["name"], m["power"]) * PARTS) for k, m in usable.items()},
            own.get("size", job["size"]),
            family,
            self.time(own.get("max_time"), math.inf),
            self.time(own.get("min_wait"), 0),
            self.time(own.get("max_wait"), math.inf),
            own.get("uses", {}),
            job.get("sizes", {}) | own.get("sizes", {}),
            own.get("setup_class", job.get("setup_class", family)),
            own.get("blocks", False),
        )

    def _awaited(self, jobs, job, step):
        if step:
            return [(job, step - 1)]
        others = (k for k, other in enumerate(jobs) if other["name"] in jobs[job].get("after", ()))
        return [(other, self.jobs[other].steps - 1) for other in others]

    def _waits(self, jobs):
        """Yield two steps, and the least and most time from one's end to the other's start."""
        for member, step in self.steps.items():
            yield from ((own, member, step.min_wait, step.max_wait) for own in self.awaited[member])
        for job, own in enumerate(jobs):
            for limit in own.get("wait_limits", ()):
                yield (
                    (job, limit["from"] - 1),
                    (job, limit["to"] - 1),
                    0,
                    self.time(limit["max_wait"]),
                )

    def _longest_lag(self):
        """Once a blocked machine is left, its stop and its setup are both still to come."""
        blocks = any(step.blocks for step in self.steps.values())
        lags = [
            max([0, *(time for time, _ in own.setups.values())]) + own.stop_duration * blocks
            for own in self.machines
        ]
        lags += (hold.turnaround for hold in self.resources.holds)
        return max(*lags, *(step.min_wait for step in self.steps.values()))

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
        dates += [up for machine in self.machines for _, up in machine.downtime]
        dates += self.resources.dates
        if "earliness_tardiness" in measures:
            dates += [job.due or 0 for job in self.jobs]
        if "energy_cost" in measures:  # A stop may wait for the last price too.
            dates += [self.tariff[-1][0] + machine.stop_duration for machine in self.machines]
        return max(dates)

    def may_be_instant(self, *members):
        return self.tick and all(0 in self.steps[member].times.values() for member in members)

    def class_of(self, members):
        return self.steps[members[0]].setup_class

    def length(self, number, members, position):
        """Return how long a batch lasts; None if the members cannot share it."""
        steps = [self.steps[m] for m in members]
        stretch = position ** max(self.jobs[job].rate for job, _ in members)
        length = round(max(step.times[number] for step in steps) * Fraction(stretch))
        is_pure = len({(step.family, step.setup_class) for step in steps}) == 1
        fits = is_pure and self.machines[number].takes(steps)
        return length if fits and all(length <= step.max_time for step in steps) else None

    def ready(self, member, homes):
        ends = (homes[own].end for own in self.awaited[member] if own in homes)
        return max([self.jobs[member[0]].release, *(e + self.steps[member].min_wait for e in ends)])

    def allows(self, batch, homes, until):
        """Whether the batch keeps its members' waits and deadlines, and finds its resources."""
        homes = homes | dict.fromkeys(batch.members, batch)
        for earlier, later, least, most in self.waits:
            first, second = homes.get(earlier), homes.get(later)
            is_concerned = first and second and batch in (first, second)
            if is_concerned and not least <= second.start - first.end <= most:
                return False
        is_in_time = all(batch.end <= self.jobs[job].finish_by for job, _ in batch.members)
        return is_in_time and self.resources.suffice(homes, batch.start, until)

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
