"""What a bound rests on, in the user's own units. docs/certificates.md has the arguments."""

from typing import Annotated

from msgspec import Meta

from batchshop.core.record import Record

MOST_CELLS = 100_000

Finite = Annotated[float, Meta(ge=-1e100, le=1e100)]
Amount = Annotated[float, Meta(ge=0, le=1e100)]
StepName = tuple[str, int]  # the job, and the step's number from 1


class Load(Record, frozen=True):
    """Steps that can run only on these machines."""

    machines: tuple[str, ...]
    steps: tuple[StepName, ...]


class Window(Record, frozen=True):
    """What a machine charges per unit of time for batches with at least this head and tail."""

    machine: str
    rent: Amount
    head: Amount = 0
    tail: Amount = 0


class Case(Record, frozen=True):
    """The machines run at most `count` batches of at least `length`, or else more than that.

    Without a length, it counts the maintenance stops of one machine.
    """

    machines: tuple[str, ...]
    count: Annotated[int, Meta(ge=0)]
    is_over: bool = False
    length: Amount | None = None
    toll: Amount = 0


class Branch(Record, frozen=True):
    """Dual prices for the schedules that fall under all the cases."""

    prices: tuple[Finite, ...]
    windows: tuple[Window, ...] = ()
    cases: tuple[Case, ...] = ()


class Duals(Record, frozen=True):
    """Each branch has a price for each of the steps."""

    steps: tuple[StepName, ...]
    branches: tuple[Branch, ...]


class Premiums(Record, frozen=True):
    """What each step would pay beyond its job's cost alone, and the cells of time to count in."""

    steps: tuple[StepName, ...]
    premiums: tuple[Amount, ...]
    start: Finite
    cell: Amount
    cells: Annotated[int, Meta(ge=1, le=MOST_CELLS)]


Evidence = Load | Duals | Premiums


class Certificate(Record, frozen=True):
    """Evidence that carries `bound`. A higher one, which it does not carry, is `unverified`."""

    objective: str
    bound: Finite
    unverified: Finite | None = None
    load: Load | None = None
    duals: Duals | None = None
    premiums: Premiums | None = None
