"""Algorithm 2: decoding with right and left shifts. The evaluator adds the stops."""

import math
from typing import NamedTuple

from batchshop.core.flat.columns import FlatProblem
from batchshop.core.numbers import NOISE
from batchshop.heuristics.kernels.runtime.compiling import entry, inlined, kernel
from batchshop.heuristics.kernels.runtime.randomness import chance
from batchshop.heuristics.kernels.runtime.table import Row, Table
from batchshop.heuristics.kernels.state.shop import Shop
from batchshop.heuristics.papers.batch_lists import Lists, arrange, new_lists, time_on
from batchshop.heuristics.papers.evaluator import Judge, batch_stop, score
from batchshop.heuristics.papers.population import Genes


class Placed(Row):
    first: int  # its members in the listing
    stop: int
    wait: float  # the idle time before it


class Hive(NamedTuple):
    lists: Lists
    placed: Table[Placed]  # the batches of the machine in hand
    shift_probability: float


def new_hive(flat: FlatProblem, shop: Shop, shift_probability: float) -> Hive:
    return Hive(new_lists(flat, shop), Table(Placed, flat.operation_count), shift_probability)


@inlined
def _due(judge: Judge, index: int) -> float:
    return judge.shop.operations[judge.listing[index].operation].due


@inlined
def _median_due(judge: Judge, first: int, stop: int) -> float:
    """Equation (28): the lower median of the members that have a due date; 0 if none has."""
    median = math.inf
    for candidate in range(first, stop):
        balance = 0
        for other in range(first, stop):
            if _due(judge, other) < math.inf:
                balance += 1 if _due(judge, other) <= _due(judge, candidate) else -1
        if balance >= 0:
            median = min(median, _due(judge, candidate))
    return median if median < math.inf else 0.0


@kernel
def _shift_block_left(judge: Judge, hive: Hive, last: int) -> None:
    """Move the last block earlier while at least half its jobs are late, up to the block before."""
    head = last
    while head and hive.placed[head].wait <= NOISE:
        head -= 1
    while hive.placed[head].wait > NOISE:
        surplus, shift = 0, hive.placed[head].wait
        for position in range(head, last + 1):
            batch = hive.placed[position]
            for index in range(batch.first, batch.stop):
                lateness = judge.listing[batch.first].held_end - _due(judge, index)
                surplus += 1 if lateness > NOISE else -1
                shift = min(shift, lateness) if lateness > NOISE else shift
        if surplus < 0:
            return
        hive.placed[head].wait -= shift
        for position in range(head, last + 1):
            judge.listing[hive.placed[position].first].held_end -= shift


@kernel
def decode_genes(judge: Judge, hive: Hive, genes: Genes) -> bool:
    """Score the chromosome, unless it breaks a capacity or an eligibility."""
    if not arrange(judge, hive.lists, genes):
        return False
    first, machine, position, age = 0, -1, 0, 0.0
    while first < len(judge.listing):
        head, stop, length = judge.listing[first], batch_stop(judge, first), 0.0
        if head.machine != machine:
            machine, position, age = head.machine, 0, 0.0
        for index in range(first, stop):
            length = max(length, time_on(judge.shop, judge.listing[index].operation, machine))
        end = length + (
            judge.listing[hive.placed[position - 1].first].held_end if position else 0.0
        )
        if age + length > judge.shop.machines[machine].after:
            end, age = end + judge.shop.machines[machine].stop_duration, 0.0
        batch = hive.placed[position]
        batch.first, batch.stop, batch.wait, head.held_end = first, stop, 0.0, end
        if chance(judge.verdict[0].stream, hive.shift_probability):
            due = _median_due(judge, first, stop)
            if end <= due:
                batch.wait, head.held_end = due - end, due
            else:
                _shift_block_left(judge, hive, position)
        first, position, age = stop, position + 1, age + length
    score(judge)
    return True


@entry
def decode(judge: Judge, hive: Hive, genes: Genes) -> bool:
    return decode_genes(judge, hive, genes)
