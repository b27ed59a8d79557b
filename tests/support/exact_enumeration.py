"""The truth about a tiny shop, in whole numbers, from the written rules and nothing of the product.

A shop is a problem file's content, with Fractions for numbers. Batches are placed in the order of
their starts: each as early as it can go, or, given a `tick`, at every multiple of that.
"""

import math
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from tests.support.exact_shops import ExactShop


class Placed(NamedTuple):
    """A batch, with the stop before it. Members are (job, step), and count from 0."""

    machine: int
    members: tuple
    start: int
    end: int
    stop: int | None = None  # its start


class Replan(NamedTuple):
    """Of the `plan`, the `kept` batches stay, and so do the `pins`. `stops` have begun.

    The `ordered` ones keep their machine and members, and the order of their times here.
    """

    plan: tuple = ()
    until: int = 0
    kept: tuple = ()
    stops: tuple = ()  # pairs of a machine and a start
    pins: tuple = ()
    ordered: tuple = ()


class _Machine(NamedTuple):
    setup_class: str | None
    count: int = 0
    free: int = 0
    age: int = 0
    blockers: tuple = ()  # the next steps of those members of its last batch that block it


class _State(NamedTuple):
    now: int
    homes: dict
    machines: tuple
    batches: tuple
    totals: tuple
    owed: frozenset = frozenset()  # steps that must start now, as their machines have been taken


class Enumeration:
    def __init__(self, shop: ExactShop, objectives=(), replan=None):
        self.shop, self.replan = shop, replan or Replan()
        self.factors, self.denominator = shop.whole_factors(objectives)
        self.measures = {measure for factors in self.factors for measure in factors}
        self.planned = {member: b for b in self.replan.plan for member in b.members}
        self.pins = {member: b for b in self.replan.pins for member in b.members}
        self.turns = sorted([*self.replan.pins, *self.replan.ordered], key=lambda b: b[2:4])
        self.loads = {member: b for b in self.turns for member in b.members}
        self.begun_stops = dict(self.replan.stops)
        dates = [self.replan.until, *(b.end for b in self.replan.plan)]
        self.last_date = max(*dates, shop.last_date(self.measures))
        # While a hold's end is unknown, the earliest start that seems free may prove not to be.
        lasts = [shop.steps[own.last] for own in shop.resources.holds if own.first != own.last]
        is_ahead = shop.resources.dates or any(
            b.start >= self.replan.until for b in self.replan.kept
        )
        self.holds_may_clash_later = any(is_ahead or 0 in own.times.values() for own in lasts)

    def best(self, in_order):
        """Return the front, or only its first point if the objectives are taken `in_order`."""
        points = []

        def is_beaten(point):
            if in_order:
                return bool(points) and points[0] <= point
            return any(all(a <= b for a, b in zip(p, point, strict=True)) for p in points)

        def explore(state):
            if len(state.homes) == len(self.shop.steps):
                if self._is_complete(state) and not is_beaten(point := self._final(state)):
                    better = (p for p in points if any(map(int.__lt__, p, point)))
                    points[:] = [point] if in_order else [*better, point]
            elif self.shop.pays_to_draw or not is_beaten(self._least(state)):
                for batch in self._next_batches(state):
                    explore(self._with(state, batch))

        explore(self._first_state())
        return [tuple(Fraction(v, self.denominator) for v in point) for point in sorted(points)]

    def any_plan(self, rng):
        """Return a valid plan that may wait for no reason; None if a few tries find none."""
        for _ in range(5):
            state = self._first_state()
            while batches := list(self._next_batches(state, rng)):
                state = self._with(state, rng.choice(batches))
            if len(state.homes) == len(self.shop.steps):
                return state.batches
        return None

    def _first_state(self):
        machines = tuple(_Machine(machine.initial_family) for machine in self.shop.machines)
        state = _State(0, {}, machines, (), (0,) * len(self.factors))
        for batch in self.replan.kept:
            state = self._with(state, batch)
        return state._replace(now=self.replan.until, owed=frozenset())

    def _is_complete(self, state):
        return all(
            any((b.machine, b.stop) == stop for b in state.batches) for stop in self.replan.stops
        )

    def _next_batches(self, state, rng=None):
        shop = self.shop
        # On a grid, steps of no length may come in any order at one instant.
        ready = [
            member
            for member, awaited in shop.awaited.items()
            if member not in state.homes
            and all(own in state.homes or shop.may_be_instant(own, member) for own in awaited)
        ]
        for number, (machine, now) in enumerate(zip(shop.machines, state.machines, strict=True)):
            own = [member for member in ready if number in shop.steps[member].times]
            most = len(own) if machine.capacity or machine.capacities else 1
            for size in range(1, most + 1):
                for members in combinations(own, size):
                    length = shop.length(number, members, now.count + 1)
                    if length is not None and self._keeps_company(state, members):
                        placements = self._placements(state, number, members, length, rng)
                        yield from (own for own in placements if self._is_in_turn(state, own))

    def _is_in_turn(self, state, batch):
        if not (load := self.loads.get(batch.members[0])):
            return True
        turns = [own for own in self.turns if own.machine == load.machine]
        homes = [state.homes.get(own.members[0]) for own in turns]
        earlier, later = homes[: turns.index(load)], homes[turns.index(load) + 1 :]
        return (
            batch.machine == load.machine
            and (all(earlier) or batch.start == batch.end)
            and all(batch.end <= home.start for home in later if home)
        )

    def _keeps_company(self, state, members):
        if any(self.loads[m].members != members for m in members if m in self.loads):
            return False
        jobs = {job for job, _ in members}
        others = ({job for job, _ in batch.members} for batch in state.batches)
        return not self.shop.keep_batches or all(o == jobs or not o & jobs for o in others)

    def _placements(self, state, number, members, length, rng):
        machine, now = self.shop.machines[number], state.machines[number]
        if (change := (now.setup_class, self.shop.class_of(members))) in machine.forbidden:
            return
        setup = machine.setups.get(change, (0, 0))[0]
        leavings = [state.homes[m].start for m in now.blockers if m in state.homes]
        free, is_swap = (
            max(now.free, self.replan.until, *leavings),
            len(leavings) < len(now.blockers),
        )
        begun = [start for m, start in self.replan.stops if m == number and start >= now.free]
        stops = begun or [None, *[free] * bool(machine.after is not None and now.count)]
        for stop in stops:
            if machine.after is not None and (stop is None) * now.age + length > machine.after:
                continue
            if is_swap and (setup or (stop is not None and machine.stop_duration)):
                continue  # The machine is left no sooner than this batch starts.
            since = free if stop is None else max(free, stop + machine.stop_duration)
            for start, end in self._spans(state, number, members, length, since, setup, rng):
                batch = Placed(number, members, start, end, stop)
                if stop is not None and is_swap:
                    batch = batch._replace(stop=start)
                elif stop is not None and not begun and "energy_cost" in self.measures:
                    batch = min(self._stop_times(batch, setup), key=self._stop_bill)
                yield batch

    def _spans(self, state, number, members, length, free, setup, rng):
        shop, machine = self.shop, self.shop.machines[number]
        first = max(
            state.now, machine.set_up(free, setup), *(shop.ready(m, state.homes) for m in members)
        )
        ends = [batch.end for batch in state.batches]
        is_swap = any(member not in state.homes for member in state.machines[number].blockers)
        if pin := self.pins.get(members[0]):
            starts = [pin.start] if pin.machine == number and pin.start >= first else []
        elif first == math.inf:
            starts = []
        elif shop.tick:
            # Past every date, a gap in all work could be closed at no cost.
            last = max(first, self.last_date, *ends) + shop.longest_lag
            starts = range(first, last + 1, shop.tick)
        else:
            first += rng.choice(shop.delays) if rng else 0
            openings = (opens + setup * (machine.breaks != "pause") for opens, _ in machine.windows)
            times = [*openings, *ends, *(up for _, up in machine.downtime)]
            times += shop.resources.easings(state.homes)
            if is_swap:
                times += self._meetings(state)
            starts = sorted({first, *(time for time in times if time > first)})
        for start in (start for start in starts if start == state.now or not state.owed):
            for end in machine.ends(start, length, setup):
                if shop.allows(Placed(number, members, start, end), state.homes, self.replan.until):
                    yield start, end
                    if not (shop.tick or is_swap or self.holds_may_clash_later):
                        return

    def _meetings(self, state):
        """Return the times that jobs may wait for, if they are to trade machines at one instant."""
        shop = self.shop
        return [
            *(shop.ready(member, state.homes) for member in shop.steps),
            *(opens for machine in shop.machines for opens, _ in machine.windows),
            *(up for machine in shop.machines for _, up in machine.downtime),
            *(pin.start for pin in self.replan.pins),
        ]

    def _stop_times(self, batch, setup):
        machine = self.shop.machines[batch.machine]
        for stop in range(batch.stop, batch.start + 1, self.shop.tick):
            if machine.set_up(stop + machine.stop_duration, setup) <= batch.start:
                yield batch._replace(stop=stop)

    def _stop_bill(self, batch):
        machine = self.shop.machines[batch.machine]
        price = self.shop.priced([(batch.stop, batch.stop + machine.stop_duration)])
        return (machine.stop_power - machine.idle_power) * price

    def _with(self, state, batch):
        machine, now = self.shop.machines[batch.machine], state.machines[batch.machine]
        blockers = tuple((j, k + 1) for j, k in batch.members if self.shop.steps[j, k].blocks)
        age = (batch.stop is None) * now.age + machine.worked(batch.start, batch.end)
        machines = list(state.machines)
        machines[batch.machine] = _Machine(
            self.shop.class_of(batch.members), now.count + 1, batch.end, age, blockers
        )
        homes = state.homes | dict.fromkeys(batch.members, batch)
        added = {name: self._adds(name, batch, now.setup_class) for name in self.measures}
        totals = self._plus(state.totals, added)
        owed = state.owed.union(now.blockers).difference(homes)
        return _State(batch.start, homes, tuple(machines), (*state.batches, batch), totals, owed)

    def _plus(self, totals, amounts):
        return tuple(
            total + sum(factor * amounts.get(name, 0) for name, factor in factors.items())
            for total, factors in zip(totals, self.factors, strict=True)
        )

    def _adds(self, measure, batch, before):
        """Return what a batch adds to a measure. The makespan, idling and orders come last."""
        shop, machine = self.shop, self.shop.machines[batch.machine]
        if measure in ("energy", "energy_cost"):
            work, stop = shop.exposures(batch, measure)
            return shop.power(batch) * work + machine.stop_power * stop
        if measure == "busy_time":
            return machine.worked(batch.start, batch.end)
        if measure == "setup_cost":
            return machine.setups.get((before, shop.class_of(batch.members)), (0, 0))[1]
        if measure == "changes":
            before = [self.planned[m] for m in batch.members if m in self.planned]
            return sum((b.machine, b.start) != (batch.machine, batch.start) for b in before)
        done = (shop.jobs[job] for job, step in batch.members if (job, step + 1) not in shop.steps)
        return sum(job.cost(measure, batch.end) for job in done)

    def _least(self, state):
        """No job that is still open can end before now."""
        jobs = [j for k, j in enumerate(self.shop.jobs) if (k, j.steps - 1) not in state.homes]
        least = {
            name: sum(
                job.cost(name.removeprefix("earliness_"), max(state.now, job.release))
                for job in jobs
            )
            for name in self.measures
        }
        least["makespan"] = max(machine.free for machine in state.machines)
        return self._plus(state.totals, least | self._by_order(state))

    def _by_order(self, state):
        worst = {}
        for number, job in enumerate(self.shop.jobs) if "order_tardiness" in self.measures else ():
            last = state.homes.get((number, job.steps - 1))
            cost = job.cost("tardiness", last.end if last else state.now)
            worst[job.order] = max(worst.get(job.order, 0), cost)
        return {"order_tardiness": sum(worst.values())}

    def _final(self, state):
        shop, makespan = self.shop, max(machine.free for machine in state.machines)
        rest = {"makespan": makespan} | self._by_order(state)
        for name in self.measures & {"energy", "energy_cost"}:
            rest[name] = -sum(
                shop.machines[b.machine].idle_power * sum(shop.exposures(b, name))
                for b in state.batches
            )
            for machine, now in zip(shop.machines, state.machines, strict=True):
                off = makespan if shop.idle_until == "makespan" else now.free
                rest[name] += machine.idle_power * (
                    off if name == "energy" else shop.priced([(0, off)])
                )
        return self._plus(state.totals, rest)


def frozen_at(shop, plan, until):
    """A batch begins with its setup. What has begun stays."""
    kept, families = [], [machine.initial_family for machine in shop.machines]
    for batch in plan:
        machine, family = shop.machines[batch.machine], shop.class_of(batch.members)
        setup = machine.setups.get((families[batch.machine], family), (0, 0))[0]
        families[batch.machine] = family
        if batch.start < until or machine.worked(until, batch.start) < setup:
            kept.append(batch)
    stops = [(b.machine, b.stop) for b in plan if b.stop is not None and b.stop < until]
    return Replan(plan, until, tuple(kept), tuple(stops))
