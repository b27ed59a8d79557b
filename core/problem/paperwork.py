"""What an export says beyond the rules. Only a replan reads it, and no problem file holds it."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from batchshop.core.booking import Booking

if TYPE_CHECKING:
    from batchshop.core.problem.shop import Job, Operation


class StepPapers(NamedTuple):
    whole: "Operation"
    """With every machine, and with the times that a lot takes however small it is."""
    varying: Mapping[str, float]
    """What the whole order's amount adds to those."""
    share: float = 1
    """How much of the order's quantity this step has."""
    name: str | None = None


class LooseEnds(NamedTuple):
    """An order's rules that count from work which the export no longer lists."""

    min_wait: float = 0
    max_wait: float | None = None
    """Both of its first listed step."""
    wait_limits: Sequence[tuple[str, str, float]] = ()
    """Each from one label to another."""
    after: Sequence[str] = ()
    done: Sequence[str] = ()
    """The labels of the steps that the export calls finished."""
    is_delay: bool = False
    """The wait is a step of its own, which counts from the release if nothing came before."""

    @property
    def has_waits(self) -> bool:
        return bool(self.min_wait or self.max_wait is not None)


NO_LOOSE_ENDS = LooseEnds()


class OrderPapers(NamedTuple):
    steps: Mapping[str, StepPapers] = {}
    """By their labels."""
    shares: Mapping[str, float] = {}
    """How much of it each lot holds."""
    quantity: float | None = None
    pack: float = 1
    """How many of that the export counts as one, as with dozens."""
    is_in_pieces: bool = False
    has_size: bool = True
    """Otherwise each lot counts as 1."""
    may_split: bool = False
    largest_share: float = 1
    loose_ends: LooseEnds = NO_LOOSE_ENDS


class Paperwork(NamedTuple):
    orders: Mapping[str, OrderPapers] = {}
    held: frozenset[str] = frozenset()
    """Orders that are left out for now, and whose past must not be forgotten."""
    closed: frozenset[str] = frozenset()
    """Those that the export lists as finished or cancelled."""
    quantity_title: str = ""
    counts_what_is_open: bool = False
    """The quantities fall as lots are finished."""
    downtime: Mapping[str, Sequence[tuple[float, float]]] = {}
    """Where the machines' windows show it only as closed hours."""
    spells_out_any: bool = False
    """Changeovers from no family stand for those from any other."""
    is_under_way: bool = False
    """It was read for a replan, so no notice has named the loose ends."""
    bookings: Sequence[Booking] = ()

    def loose_ends_of(self, job: "Job") -> LooseEnds:
        papers = self.orders.get(job.name) or self.orders.get(job.order or "")
        return papers.loose_ends if papers else NO_LOOSE_ENDS
