"""The relaxation as the kernels see it. They know cells of time and prices, and no rule.

A batch that starts in cell s and ends in cell e earns, for each member, the member's price at s
less the price of its job's next step at e. After the last step that price is the job's own cost.
"""

from typing import NamedTuple

from batchshop.heuristics.runtime.table import Row, Table

NEVER = 1e300  # the cost of what cannot be


class Step(Row):
    """An operation that is still to plan. `before` and `after` are where rows of prices begin."""

    head: int
    last_end: int
    before: int
    last_before: int  # 0 for a job's first step, whose price is the same at all times
    after: int
    wait: int  # from its end until the next step can start
    is_last: bool
    first_choice: int
    stop_choice: int
    late_cost: float  # of its share in a batch that ends beyond the horizon, if one may
    instant_cost: float  # of its share in a batch that is shorter than a cell


class Choice(Row):
    """A machine group that can take a step, and the shortest type of batch that then holds it."""

    group: int
    type: int
    share: float


class Member(Row):
    step: int
    size: int


class BatchType(Row):
    """The batches of one family, length and power. Members are sorted by their heads."""

    timing: int  # where its row of slots begins
    cells: int
    state: int
    first_member: int
    stop_member: int
    capacity: int
    has_equal_sizes: bool  # then `capacity` counts members
    only_fades: bool  # no member ever earns more by a later start
    fixed_cost: float
    least_power: float
    most_power: float
    member_power: float


class Slot(Row):
    """A batch of a given length that ends in a given cell. Costs are per unit of power."""

    start: int
    opens: int  # the first cell in which its setup may begin
    paid: float
    earned: float  # from prices below zero


class Setup(Row):
    cells: int
    cost: float


class Group(Row):
    """Machines that differ only in name. A state is the class that ran last; 0 is the initial."""

    count: int
    first_type: int
    stop_type: int
    states: int
    first_setup: int  # of a square of them, by next state and then by previous
    free: int
    idle_power: float
    idled_before: float  # the cost of a unit of power until its frozen batches have ended


class Network(NamedTuple):
    horizon: int  # the last cell, which stands for all later time
    steps: Table[Step]
    choices: Table[Choice]
    members: Table[Member]
    types: Table[BatchType]
    slots: Table[Slot]
    setups: Table[Setup]
    groups: Table[Group]
    idling: Table[float]  # the cost of a unit of power from time 0 until each cell
    prices: Table[float]
    surplus: Table[float]  # per price: how many more steps end there than start
