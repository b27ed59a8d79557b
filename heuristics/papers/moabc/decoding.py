"""Algorithm 2: decoding with right and left shifts. The evaluator adds the stops."""

import math
from typing import NamedTuple

from batchshop.core.flat.columns import FlatProblem
from batchshop.core.numbers import NOISE
from batchshop.heuristics.papers.batch_lists import Lists, arrange, new_lists, time_on
from batchshop.heuristics.papers.evaluator import Evaluator, batch_stop, evaluate
from batchshop.heuristics.papers.parameters import Moabc
from batchshop.heuristics.papers.population import Genes
from batchshop.heuristics.rules.shop import Shop
from batchshop.heuristics.runtime.compiling import entry, inlined, kernel
from batchshop.heuristics.runtime.randomness import chance
from batchshop.heuristics.runtime.table import Row, Table


class Placed(Row):
    first: int  # its members in the listing
    stop: int
    wait: float  # the idle time before it


class Decoder(NamedTuple):
    lists: Lists
    placed: Table[Placed]  # the batches of the machine in hand
    shift_probability: float
    shifts_by_schedule: bool  # one coin for all batches, where Algorithm 2 throws one for each


def new_decoder(flat: FlatProblem, shop: Shop, settings: Moabc) -> Decoder:
    return Decoder(
        new_lists(flat, shop),
        Table(Placed, flat.operation_count),
        settings.shift_probability,
        settings.shift_by_schedule,
    )


@inlined
def _due(evaluator: Evaluator, index: int) -> float:
    return evaluator.shop.operations[evaluator.listing[index].operation].due


@inlined
def _median_due(evaluator: Evaluator, first: int, stop: int) -> float:
    """Equation (28): the lower median of the members that have a due date; 0 if none has."""
    median = math.inf
    for candidate in range(first, stop):
        balance = 0
        for other in range(first, stop):
            if _due(evaluator, other) < math.inf:
                balance += 1 if _due(evaluator, other) <= _due(evaluator, candidate) else -1
        if balance >= 0:
            median = min(median, _due(evaluator, candidate))
    return median if median < math.inf else 0.0


@kernel
def _shift_block_left(evaluator: Evaluator, decoder: Decoder, last: int) -> None:
    """Move the last block earlier while at least half its jobs are late, up to the block before."""
    head = last
    while head and decoder.placed[head].wait <= NOISE:
        head -= 1
    while decoder.placed[head].wait > NOISE:
        surplus, shift = 0, decoder.placed[head].wait
        for position in range(head, last + 1):
            batch = decoder.placed[position]
            for index in range(batch.first, batch.stop):
                lateness = evaluator.listing[batch.first].held_end - _due(evaluator, index)
                surplus += 1 if lateness > NOISE else -1
                shift = min(shift, lateness) if lateness > NOISE else shift
        if surplus < 0:
            return
        decoder.placed[head].wait -= shift
        for position in range(head, last + 1):
            evaluator.listing[decoder.placed[position].first].held_end -= shift


@kernel
def decode_genes(evaluator: Evaluator, decoder: Decoder, genes: Genes) -> bool:
    """Evaluate the chromosome, unless it breaks a capacity or an eligibility."""
    if not arrange(evaluator, decoder.lists, genes):
        return False
    stream, odds = evaluator.evaluation[0].stream, decoder.shift_probability
    if decoder.shifts_by_schedule:
        odds = 1.0 if chance(stream, odds) else 0.0
    first, machine, position, age = 0, -1, 0, 0.0
    while first < len(evaluator.listing):
        head, stop, length = evaluator.listing[first], batch_stop(evaluator, first), 0.0
        if head.machine != machine:
            machine, position, age = head.machine, 0, 0.0
        for index in range(first, stop):
            length = max(
                length, time_on(evaluator.shop, evaluator.listing[index].operation, machine)
            )
        end = length + (
            evaluator.listing[decoder.placed[position - 1].first].held_end if position else 0.0
        )
        if age + length > evaluator.shop.machines[machine].after:
            end, age = end + evaluator.shop.machines[machine].stop_duration, 0.0
        batch = decoder.placed[position]
        batch.first, batch.stop, batch.wait, head.held_end = first, stop, 0.0, end
        if chance(stream, odds):
            due = _median_due(evaluator, first, stop)
            if end <= due:
                batch.wait, head.held_end = due - end, due
            else:
                _shift_block_left(evaluator, decoder, position)
        first, position, age = stop, position + 1, age + length
    evaluate(evaluator)
    return True


@entry
def decode(evaluator: Evaluator, decoder: Decoder, genes: Genes) -> bool:
    return decode_genes(evaluator, decoder, genes)
