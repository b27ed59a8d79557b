"""The stages of a small shop, the batches between them, and the least cost from each to the end."""

from collections.abc import Iterator
from itertools import combinations_with_replacement, islice

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats, Ints
from batchshop.core.objectives import Objective
from batchshop.heuristics.runtime.table import Table
from batchshop.hybrid.branch_and_bound.tree import NOT_THERE, Move, Tree, Unit
from batchshop.models.bounds.job_costs import Ending, least_job_costs

_PARTS, _MOST_MIXTURES = 4, 35  # the makespan is at least any mixture of the machines' ends


class Stages:
    """A stage's number has a digit per job: how many of its steps are done."""

    def __init__(self, flat: FlatProblem, grain: float) -> None:
        self._flat, self._grain, jobs = flat, grain, flat.jobs
        self._steps = jobs.last - jobs.first + 1
        self._place = np.cumprod(np.append(1, self._steps + 1))
        self._done = np.arange(self._place[-1])[:, None] // self._place[:-1] % (self._steps + 1)

    def members(self, stage: int, jobs: int) -> Ints:
        """Return the operations of a move."""
        chosen = np.flatnonzero(jobs >> np.arange(len(self._steps)) & 1)
        return np.asarray(self._flat.jobs.first[chosen] + self._done[stage, chosen])

    def tree(self, objective: Objective, horizon: int) -> Tree:
        flat, grain, machines, jobs = self._flat, self._grain, self._flat.machines, self._flat.jobs
        idle_costs = objective.factor("energy") * machines.idle_power * grain
        is_shared = flat.problem.idle_until == "makespan"
        span_cost = objective.factor("makespan") * grain + idle_costs.sum() * is_shared
        stop_lengths = machines.stop_duration / grain
        stop_costs = (
            objective.factor("energy") * machines.stop_power * grain - idle_costs
        ) * stop_lengths
        after = np.minimum(machines.after / grain, NOT_THERE).astype(np.int64)
        units = Table(Unit, len(after)).fill(
            after=after,
            stop_length=stop_lengths,
            stop_cost=stop_costs,
            gap_cost=idle_costs * (not is_shared),
        )
        moves, first_move = self._moves(objective, idle_costs * is_shared)
        weights = np.array(list(_weights(span_cost, stop_costs / np.maximum(after, 1))))
        ends = grain * np.arange(horizon + 1.0) + np.zeros((len(jobs.due), 1))
        ending = Ending(ends, ends, jobs.release[:, None], jobs.due[:, None])
        return Tree(
            float(span_cost),
            units,
            moves,
            Table.of(int, first_move),
            Table.of(int, self._soonest().ravel()),
            Table.of(float, (jobs.weight[:, None] * least_job_costs(objective, ending)).ravel()),
            Table.of(float, weights.ravel()),
            Table.of(float, _to_go(moves, first_move, weights.sum(axis=1)).ravel()),
        )

    def _batches(self) -> list[tuple[int, ...]]:
        """Return the sets of operations, of different jobs, that some machine can take together."""
        flat, job, family = self._flat, self._flat.operations.job, self._flat.operations.family
        found: list[tuple[int, ...]] = []
        larger: list[tuple[int, ...]] = [(o,) for o in range(flat.operation_count)]
        while larger:
            batch, _, _ = flat.batch_options(*_flattened(larger))
            fitting = [larger[index] for index in np.unique(batch)]
            found += fitting
            larger = [
                (*own, o)
                for own in fitting
                for o in range(own[-1] + 1, flat.operation_count)
                if job[o] != job[own[-1]] and family[o] == family[own[0]]
            ]
        return found

    def _moves(self, objective: Objective, saved: Floats) -> tuple[Table[Move], Ints]:
        """`saved` is the idling that a unit of work replaces on each machine."""
        flat, sets = self._flat, self._batches()
        members, set_of = _flattened(sets)
        which, machine, time = flat.batch_options(members, set_of)
        holds = np.zeros((len(sets), flat.operation_count), bool)
        holds[set_of, members] = True
        powers = np.zeros((flat.machine_count, flat.operation_count))
        powers[flat.options.machine, flat.options.operation] = flat.options.power
        holds, job = holds[which], flat.operations.job
        power = (powers[machine] * holds).max(axis=1)
        power += flat.machines.power_per_job[machine] * holds.sum(axis=1)
        cost = time * (objective.factor("energy") * power + objective.factor("busy_time"))
        is_next = self._done[:, job] == flat.operations.step
        bits = 1 << np.arange(flat.operation_count)
        stage, batch = np.nonzero((holds @ bits) & ~(is_next @ bits)[:, None] == 0)
        length = time / self._grain
        moves = Table(Move, len(batch)).fill(
            machine=machine[batch],
            length=length[batch],
            jobs=(holds @ (1 << job))[batch],
            stage=stage + (holds @ self._place[job])[batch],
            cost=(cost - saved[machine] * length)[batch],
        )
        return moves, np.searchsorted(stage, np.arange(len(self._done) + 1))

    def _soonest(self) -> Floats:
        flat, options = self._flat, self._flat.options
        by_operation = np.full((flat.operation_count + 1, flat.machine_count), float(NOT_THERE))
        rest = options.time + flat.tail[options.operation]
        by_operation[options.operation, options.machine] = rest / self._grain
        return by_operation[np.where(self._done < self._steps, flat.jobs.first + self._done, -1)]


def _flattened(sets: list[tuple[int, ...]]) -> tuple[Ints, Ints]:
    return np.concatenate(sets), np.repeat(np.arange(len(sets)), list(map(len, sets)))


def _weights(span_cost: float, wear_costs: Floats) -> Iterator[list[Floats]]:
    """Yield, for each bound, the cost of each machine's time and of its age."""
    count = len(wear_costs)
    mixtures = list(islice(combinations_with_replacement(range(count), _PARTS), _MOST_MIXTURES + 1))
    shares = [np.bincount(own, minlength=count) / _PARTS for own in mixtures]
    shares = shares if len(shares) <= _MOST_MIXTURES else list(np.eye(count))
    yield [np.zeros(count), np.zeros(count)]
    for share in shares if span_cost else [np.zeros(count)]:
        for wear in [wear_costs, np.zeros(count)][not wear_costs.any() :]:
            yield [span_cost * share, wear]


def _to_go(moves: Table[Move], first_move: Ints, time_costs: Floats) -> Floats:
    rows, to_go = moves.array, np.zeros((len(first_move) - 1, len(time_costs)))
    for stage in range(len(to_go) - 2, -1, -1):
        own = rows[first_move[stage] : first_move[stage + 1]]
        costs = own["cost"] + own["length"] * time_costs[:, own["machine"]]
        to_go[stage] = (costs.T + to_go[own["stage"]]).min(axis=0)
    return to_go
