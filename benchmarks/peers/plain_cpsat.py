"""The CP-SAT model that a practitioner would write: no cuts, no start, default settings.

Batches are named after their longest member, and have positions where order matters. It takes
makespan or energy, and builds its model off the clock.
"""

import math
from collections import defaultdict
from itertools import product

from ortools.sat.python import cp_model

from batchshop.core.flat.flattening import flatten
from batchshop.core.objectives import parse_objectives
from batchshop.models.arrangement import Run, schedule_of
from batchshop.models.data.model_data import ModelData


class PlainModel:
    def __init__(self, problem, objective):
        self.flat = flat = flatten(problem)
        self.data, self.model = ModelData(flat, parse_objectives(objective)), cp_model.CpModel()
        self.ticks = 10_000 if flat.deteriorates or (flat.options.time % 1).any() else 1
        self.horizon = self.up(self.data.horizon) + flat.operation_count
        self.start, self.end = ([self.time() for _ in flat.operations.job] for _ in range(2))
        self.makespan, self.energy = self.time(), []
        self.seats, self.batches = defaultdict(list), defaultdict(list)
        for machine, choices in enumerate(self.data.choices):
            if choices:
                add = self.add_positions if self.data.wears(machine) else self.add_leaders
                add(machine, choices)
                if objective == "energy":
                    self.add_energy(machine)
        for o, (job, step) in enumerate(
            zip(flat.operations.job, flat.operations.step, strict=True)
        ):
            self.model.add_exactly_one(self.seats[o])
            self.model.add(
                self.start[o] >= (self.end[o - 1] if step else self.up(flat.jobs.release[job]))
            )
            self.model.add(self.makespan >= self.end[o])
        if problem.keep_batches:
            self.keep_batches()
        self.model.minimize({"makespan": self.makespan, "energy": sum(self.energy)}[objective])

    def up(self, time):
        return math.ceil(time * self.ticks - 1e-6)

    def time(self):
        return self.model.new_int_var(0, self.horizon, "")

    def add_batch(self, machine, choices, start, length, stop=0):
        model, seats = self.model, {choice: self.model.new_bool_var("") for choice in choices}
        if self.flat.machines.batching[machine]:
            load = sum(round(100 * choice.size) * seat for choice, seat in seats.items())
            model.add(load <= round(100 * self.flat.machines.capacity[machine]))
        else:
            model.add_at_most_one(seats.values())
        for choice, seat in seats.items():
            self.seats[choice.operation].append(seat)
            model.add(self.start[choice.operation] == start).only_enforce_if(seat)
            model.add(self.end[choice.operation] == start + length).only_enforce_if(seat)
        self.batches[machine].append((seats, start, length, stop))
        return seats

    def add_leaders(self, machine, choices):
        intervals = []
        for rank, leader in enumerate(choices):
            others = choices[rank + 1 :] if self.flat.machines.batching[machine] else []
            start, length = self.start[leader.operation], self.up(leader.time)
            seats = self.add_batch(
                machine, [leader, *(c for c in others if c.family == leader.family)], start, length
            )
            for seat in seats.values():
                self.model.add_implication(seat, seats[leader])
            intervals.append(
                self.model.new_optional_fixed_size_interval_var(start, length, seats[leader], "")
            )
        self.model.add_no_overlap(intervals)

    def add_positions(self, machine, choices):
        model, machines, free, age = self.model, self.flat.machines, 0, 0
        for position in range(1, len(choices) + 1):
            start, length, stop, used = (
                self.time(),
                self.time(),
                model.new_bool_var(""),
                model.new_bool_var(""),
            )
            seats = self.add_batch(machine, choices, start, length, stop)
            model.add_max_equality(used, seats.values())
            model.add(start >= free + self.up(machines.stop_duration[machine]) * stop)
            model.add(stop <= (used if position > 1 and self.data.is_serviced(machine) else 0))
            if position > 1:
                model.add(used <= sum(self.batches[machine][-2][0].values()))
            for a, b in product(choices, repeat=2):
                if a is b or (a.time > b.time and a.rate < b.rate):
                    model.add(length >= self.up(a.time * position**b.rate)).only_enforce_if(
                        [seats[a], seats[b]]
                    )
                if a.family < b.family:
                    model.add_implication(seats[a], ~seats[b])
            if self.data.is_serviced(machine):
                older, age = age, model.new_int_var(0, self.up(machines.after[machine]), "")
                model.add(age >= length)
                model.add(age >= older + length).only_enforce_if(~stop)
            free = start + length

    def add_energy(self, machine):
        machines, working, last_end = self.flat.machines, 0, self.time()
        for seats, start, length, stop in self.batches[machine]:
            stays = {choice: self.time() for choice in seats}
            own, busy = self.model.new_int_var(0, 10**12, ""), self.time()
            for choice, seat in seats.items():
                self.model.add(stays[choice] == length).only_enforce_if(seat)
                self.model.add(stays[choice] == 0).only_enforce_if(~seat)
                self.model.add(own >= round(choice.power) * stays[choice])
                self.model.add(last_end >= start + length).only_enforce_if(seat)
            self.model.add_max_equality(busy, stays.values())
            stopped = self.up(machines.stop_duration[machine]) * stop
            self.energy += own, round(machines.stop_power[machine]) * stopped
            self.energy.append(round(machines.power_per_job[machine]) * sum(stays.values()))
            working += busy + stopped
        switched_off, idle = (
            self.makespan if self.flat.problem.idle_until == "makespan" else last_end,
            self.time(),
        )
        self.model.add(idle == switched_off - working)
        self.energy.append(round(machines.idle_power[machine]) * idle)

    def keep_batches(self):
        """Two jobs have the same batch number at one step exactly if they have at the next."""
        batches = [seats for lane in self.batches.values() for seats, *_ in lane]
        number = [self.model.new_int_var(0, len(batches), "") for _ in self.start]
        for index, seats in enumerate(batches):
            for choice, seat in seats.items():
                self.model.add(number[choice.operation] == index).only_enforce_if(seat)
        routes = [
            range(a, b + 1) for a, b in zip(self.flat.jobs.first, self.flat.jobs.last, strict=True)
        ]
        for index, route in enumerate(routes):
            for other in routes[:index]:
                together = self.model.new_bool_var("")
                for a, b in zip(route, other, strict=True):
                    self.model.add(number[a] == number[b]).only_enforce_if(together)
                    self.model.add(number[a] != number[b]).only_enforce_if(~together)

    def schedule(self, value):
        lanes = [[] for _ in self.data.choices]
        for machine, batches in self.batches.items():
            for seats, start, length, stop in batches:
                if members := tuple(
                    choice.operation for choice, seat in seats.items() if value(seat)
                ):
                    lanes[machine].append(
                        Run(members, bool(value(stop)), value(start), value(start + length))
                    )
            lanes[machine].sort(key=lambda run: (run.start, run.end))
        return schedule_of(self.flat, lanes, waits=False)


def solve(problem, objectives, *, time_limit, seed, workers, threads=None):
    (objective,) = objectives
    plain, solver = PlainModel(problem, objective), cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = time_limit
    solver.parameters.random_seed, solver.parameters.num_workers = seed, threads or workers
    is_solved = solver.solve(plain.model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return plain.schedule(solver.value) if is_solved else None
