"""The truth about tiny problems: try every arrangement, and let the checker judge it."""

import math
from graphlib import CycleError, TopologicalSorter
from itertools import combinations, product

import numpy as np
from scipy.optimize import linprog

from batchshop import Batch, Schedule, Stop
from batchshop.core.checker.freeze import check_freeze
from batchshop.core.checker.schedules import check_schedule
from batchshop.core.checker.values import measure_schedule
from batchshop.core.objectives import parse_objective


def _arrangements(problem, members, lanes):
    """Yield every way to put the members into a sequence of batches per machine."""
    if not members:
        yield lanes
        return
    (job, step), rest = members[0], members[1:]
    for machine in problem.machines:
        if machine.name not in job.operations[step].times:
            continue
        lane = lanes[machine.name]
        choices = [(*lane[:i], ((job, step),), *lane[i:]) for i in range(len(lane) + 1)]
        if machine.capacity is not None:
            choices += [(*lane[:i], (*b, (job, step)), *lane[i + 1 :]) for i, b in enumerate(lane)]
        for choice in choices:
            yield from _arrangements(problem, rest, lanes | {machine.name: choice})


def _family(members):
    job, step = members[0]
    return job.family_at(job.operations[step])


def _windows(machine):
    return [(0, math.inf)] if machine.available is None else machine.available


class Arrangement:
    """Batches as nodes, with arcs (earlier, later, pause)."""

    def __init__(self, problem, lanes, stops, freeze=None):
        self.problem, self.stops, self.setups = problem, stops, []
        self.until, self.past = (freeze or (0, Schedule([])))[:2]
        self.nodes, self.lengths, self.arcs, self.home = [], [], [], {}
        for machine in problem.machines:
            for position, members in enumerate(lanes[machine.name]):
                node = len(self.nodes)
                self.nodes.append((machine, position, members))
                rate = max(job.deterioration for job, _ in members)
                time = max(job.operations[step].times[machine.name] for job, step in members)
                self.lengths.append(time * (position + 1) ** rate)
                self.home |= {(job.name, step): node for job, step in members}
                before = _family(self.nodes[node - 1][2]) if position else machine.initial_family
                pair = before, _family(members)
                self.setups.append(
                    sum(s.time for s in machine.setups if (s.from_family, s.to_family) == pair)
                )
                if position:
                    stop = (machine.name, position) in stops and machine.maintenance.duration
                    self.arcs.append((node - 1, node, stop + self.setups[node]))
        self.arcs += [(self.home[j, s - 1], node, 0) for (j, s), node in self.home.items() if s]

    def earliest_ends(self):
        order = TopologicalSorter({node: [] for node in range(len(self.nodes))})
        for earlier, later, _ in self.arcs:
            order.add(later, earlier)
        ends = [0.0] * len(self.nodes)
        for node in order.static_order():
            ready = [job.release for job, _ in self.nodes[node][2]]
            ready += [ends[a] + pause for a, b, pause in self.arcs if b == node]
            (machine, position, _), setup = self.nodes[node], self.setups[node]
            kept = [batch.start for batch in self.past.batches if batch.machine == machine.name]
            stop = self._stop_before(node, ends[node - 1])
            start = max(*ready, max(self.until, stop.end if stop else 0) + setup)
            starts = [
                max(start, opens + setup)
                for opens, closes in _windows(machine)
                if max(start, opens + setup) + self.lengths[node] <= closes + 1e-9
            ]
            start = kept[position] if position < len(kept) else min(starts, default=start)
            ends[node] = start + self.lengths[node]
        return ends

    def _stop_before(self, node, free):
        machine, position, _ = self.nodes[node]
        if (machine.name, position) not in self.stops:
            return None
        earlier = sum(name == machine.name and place < position for name, place in self.stops)
        kept = [stop for stop in self.past.maintenance if stop.machine == machine.name]
        start = kept[earlier].start if earlier < len(kept) else max(free, self.until)
        return Stop(machine.name, start, start + machine.maintenance.duration)

    def schedule(self, ends):
        batches, stops, free = [], [], 0
        for node, (machine, position, members) in enumerate(self.nodes):
            end, length = ends[node], self.lengths[node]
            free = free if position else 0
            if stop := self._stop_before(node, free):
                stops.append(stop)
            start = max(free, round(end - length, 9))
            free = round(start + length, 9)
            batches.append(Batch(machine.name, start, free, [(j.name, s + 1) for j, s in members]))
        return Schedule(batches, stops)

    def best_ends(self, objective, on_time, windows=()):
        """Solve the timing as a linear program in the ends, the makespan and the latenesses."""
        count, jobs = len(self.nodes), self.problem.jobs
        cost, rows, limits = np.zeros(count + 1 + len(jobs)), [], []

        def at_most(limit, *terms):
            rows.append(np.zeros(len(cost)))
            for index, factor in terms:
                rows[-1][index] += factor
            limits.append(limit)

        for earlier, later, pause in self.arcs:
            at_most(-pause - self.lengths[later], (earlier, 1), (later, -1))
        for node in range(count):
            at_most(0, (node, 1), (count, -1))
        for node, (opens, closes) in enumerate(windows):
            at_most(-opens - self.setups[node] - self.lengths[node], (node, -1))
            at_most(min(closes, 1e6), (node, 1))
        cost[count] = objective.factor("makespan")
        for machine in self.problem.machines:
            own = [node for node in range(count) if self.nodes[node][0] is machine]
            for node in [count] if self.problem.idle_until == "makespan" else own[-1:]:
                cost[node] += objective.factor("energy") * machine.idle_power
        deviation = objective.factor("earliness_tardiness")
        for late, job in enumerate(jobs, count + 1):
            last = self.home[job.name, len(job.operations) - 1]
            cost[last] += objective.factor("flow_time") * job.weight
            if job.due is not None:
                at_most(job.due, (last, 1), (late, 0 if job in on_time else -1))
                cost[last] -= deviation * job.weight
                cost[late] = (2 * deviation + objective.factor("tardiness")) * job.weight
        bounds = [(end, None) for end in self.earliest_ends()] + [(0, None)] * (1 + len(jobs))
        answer = linprog(cost, rows, limits, bounds=bounds)
        return answer.x[:count] if answer.success else None


def _subsets(items):
    return [subset for size in range(len(items) + 1) for subset in combinations(items, size)]


def valid_arrangements(problem, freeze=None):
    """Yield each valid arrangement with its measures when nothing waits."""
    members = [(job, step) for job in problem.jobs for step in range(len(job.operations))]
    for lanes in _arrangements(problem, members, {m.name: () for m in problem.machines}):
        serviced = [machine.name for machine in problem.machines if machine.maintenance]
        gaps = [(name, position) for name in serviced for position in range(1, len(lanes[name]))]
        for stops in _subsets(gaps):
            arrangement = Arrangement(problem, lanes, stops, freeze)
            try:
                schedule = arrangement.schedule(arrangement.earliest_ends())
            except CycleError:
                break
            if not check_schedule(problem, schedule) and not check_freeze(
                problem, freeze, schedule
            ):
                yield arrangement, measure_schedule(problem, schedule)


def optimum(problem, name, freeze=None):
    """Return the objective's least value; infinity if there is no schedule."""
    objective, best = parse_objective(name), math.inf
    floors = [
        (objective.value(measures | {"earliness_tardiness": measures["tardiness"]}), arrangement)
        for arrangement, measures in valid_arrangements(problem, freeze)
    ]
    if not objective.factor("earliness_tardiness"):
        return min((floor for floor, _ in floors), default=best)
    dated = [job for job in problem.jobs if job.due is not None and objective.factor("tardy_jobs")]
    for (floor, arrangement), on_time in product(
        sorted(floors, key=lambda f: f[0]), _subsets(dated)
    ):
        if floor >= best - 1e-9:
            break
        choices = [
            [window for window in _windows(machine) if window[1] >= end - 1e-9]
            for (machine, _, _), end in zip(
                arrangement.nodes, arrangement.earliest_ends(), strict=True
            )
        ]
        for windows in product(*choices):
            if (ends := arrangement.best_ends(objective, on_time, windows)) is not None:
                measures = measure_schedule(problem, arrangement.schedule(ends))
                best = min(best, objective.value(measures))
    return best


def front(problem, names):
    """Return the non-dominated points, sorted, of objectives that never gain by waiting."""
    objectives = [parse_objective(name) for name in names]
    points = {
        tuple(round(o.value(m), 6) for o in objectives) for _, m in valid_arrangements(problem)
    }
    kept = []
    for point in sorted(points):
        if not any(all(a <= b for a, b in zip(other, point, strict=True)) for other in kept):
            kept.append(point)
    return kept
