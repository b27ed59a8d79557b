"""Each machine's best path through time, where a job earns its price only while it is on time.

Few jobs can be on time at any one moment, so the work is far less than jobs times cells.
"""

from typing import NamedTuple

from batchshop.heuristics.runtime.compiling import entry, inlined, kernel
from batchshop.heuristics.runtime.table import Row, Stretch, Table
from batchshop.hybrid.time_indexed.kernels.knapsack import Knapsack, pack
from batchshop.hybrid.time_indexed.kernels.network import NEVER, BatchType


class Chance(Row):
    """A job on a machine. They are sorted by `first_end`, and all but the times are cells."""

    time: float
    max_time: float
    job: int
    state: int
    size: int
    cells: int
    release: int
    first_end: int
    last_end: int
    price: float
    cost: float  # of a batch in which it is the longest


class Oven(Row):
    chances: Stretch
    widest: int  # of its chances' spans of ends
    room: BatchType
    states: int
    first_setup: int  # by next state: from each state, 0 being the first, and the least from any


class Switch(Row):
    """A changeover."""

    cells: int
    cost: float


class Mark(Row):
    """The most that is earned by a cell, in a state, with the last batch's longest job and end."""

    earnings: float
    chance: int
    end: int
    arrived: int
    previous: int


class OvenBank(NamedTuple):
    ovens: Table[Oven]
    chances: Table[Chance]
    setups: Table[Switch]
    opens: Table[int]  # per oven and end: the first cell in which the setup may begin
    marks: Table[Mark]
    present: Table[int]
    knapsack: Knapsack
    visits: Table[float]  # per job
    horizon: int


@inlined
def gather(bank: OvenBank, count: int, longest: Chance, end: int) -> tuple[int, float]:
    """Make items of the present jobs that can share the longest one's batch."""
    items, total = 0, 0.0
    for index in range(count):
        own = bank.chances[bank.present[index]]
        is_ready = (own.state == longest.state) & (own.release <= end - longest.cells)
        if is_ready & (own.time <= longest.time) & (longest.time <= own.max_time):
            item = bank.knapsack.items[items]
            item.step, item.size, item.gain = own.job, own.size, own.price
            items, total = items + 1, total + own.price
    return items, total


@inlined
def _extend(bank: OvenBank, oven: Oven, count: int, number: int, end: int, opens: int) -> bool:
    own, before, previous = bank.chances[number], -NEVER, 0
    setups = oven.first_setup + own.state * (oven.states + 1)
    if end - own.cells - bank.setups[setups + oven.states].cells < opens:
        return False
    for state in range(oven.states):
        switch = bank.setups[setups + state]
        index = (end - own.cells - switch.cells) * oven.states + state
        if index >= 0 and bank.marks[index].earnings - switch.cost > before:
            previous, before = index, bank.marks[index].earnings - switch.cost
    before -= own.cost
    mark = bank.marks[end * oven.states + own.state]
    items, total = gather(bank, count, own, end)
    if before + total <= mark.earnings:
        return False
    earnings = before + pack(bank.knapsack, items, oven.room, False)
    if earnings <= mark.earnings:
        return False
    mark.earnings, mark.chance, mark.end, mark.previous = earnings, number, end, previous
    return True


@kernel
def _label(bank: OvenBank, oven: Oven, first_cell: int) -> None:
    marks, states, arrived, count = bank.marks, oven.states, oven.chances.first, 0
    for state in range(states):
        marks[state].earnings, marks[state].chance = -NEVER if state else 0.0, -1
    for end in range(1, bank.horizon + 1):
        for index in range(end * states, (end + 1) * states):
            marks[index] = marks[index - states]
        while arrived < oven.chances.past and bank.chances[arrived].first_end <= end:
            bank.present[count] = arrived
            count, arrived = count + (bank.chances[arrived].price > 0), arrived + 1
        for index in range(count - 1, -1, -1):
            if bank.chances[bank.present[index]].last_end < end:
                count -= 1
                bank.present[index] = bank.present[count]
        opens = bank.opens[first_cell + end]
        for index in range(count if opens < end else 0):
            if _extend(bank, oven, count, bank.present[index], end, opens):
                marks[end * states + bank.chances[bank.present[index]].state].arrived = arrived


@kernel
def _trace(bank: OvenBank, oven: Oven) -> float:
    mark = bank.marks[bank.horizon * oven.states]
    for index in range(bank.horizon * oven.states, (bank.horizon + 1) * oven.states):
        mark = bank.marks[index] if bank.marks[index].earnings > mark.earnings else mark
    earnings = mark.earnings
    while mark.chance >= 0:
        count, number = 0, mark.arrived - 1
        while (
            number >= oven.chances.first
            and bank.chances[number].first_end >= mark.end - oven.widest
        ):
            bank.present[count] = number
            count += bank.chances[number].last_end >= mark.end and bank.chances[number].price > 0
            number -= 1
        items = gather(bank, count, bank.chances[mark.chance], mark.end)[0]
        pack(bank.knapsack, items, oven.room, True)
        for index in range(items):
            bank.visits[bank.knapsack.items[index].step] += bank.knapsack.items[index].is_taken
        mark = bank.marks[mark.previous]
    return earnings


@entry
def timely_earnings(bank: OvenBank, number: int) -> float:
    """Return the most that one machine can earn, and count the jobs that it then takes."""
    _label(bank, bank.ovens[number], number * (bank.horizon + 1))
    return _trace(bank, bank.ovens[number])
