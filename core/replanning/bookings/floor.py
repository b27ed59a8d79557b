"""What the stages of confirming share: the orders, their lots, the plan, and what is to be said."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from batchshop.core.checker.hours import Hours
from batchshop.core.errors import listing
from batchshop.core.numbers import Number, close, tidy
from batchshop.core.problem.shop import Job, Operation
from batchshop.core.replanning.loads import PART, Load, jitter_of
from batchshop.core.replanning.lot_jobs import Orders, Shares
from batchshop.core.replanning.lots import order_named_by
from batchshop.core.replanning.traces import Member


class Entry(NamedTuple):
    """A booking, once it is known what it is about."""

    order: str
    lot: str | None
    label: str
    machine: str | None
    start: Number | None
    end: Number | None
    share: float | None  # of the order
    scrap: float
    is_final: bool
    row: int
    place: str

    @property
    def time(self) -> float:
        return next((time for time in (self.start, self.end) if time is not None), math.inf)

    @property
    def is_running(self) -> bool:
        return self.start is not None and self.end is None


class Floor:
    def __init__(
        self, orders: Orders, lots: dict[str, Shares], loads: Sequence[Load], until: float
    ):
        self.orders, self.problem, self.until, self.lots = orders, orders.problem, until, lots
        self.machines = orders.machines
        self.hours = {name: Hours(machine) for name, machine in self.machines.items()}
        self._order_of = {name: order for order, own in orders.lots.items() for name in own}
        self._jobs: dict[tuple[str, float], Job] = {}
        self._remarks: dict[str, dict[str, None]] = defaultdict(dict)
        self.replan(loads)

    def replan(self, loads: Iterable[Load]) -> None:
        self.loads = list(loads)
        self.homes = {m: own for own in self.loads for m in own.members if not m[1].endswith(PART)}
        self.planned: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        """Per order and lot, the labels in the plan."""
        for job, label in self.homes:
            self.planned[self.order_of(job)][job].append(label)

    def order_of(self, lot: str) -> str:
        return self._order_of.get(lot) or (lot if lot in self.orders.lots else order_named_by(lot))

    def shares(self, order: str) -> Shares:
        """An order that has left the problem has its lots from the plan."""
        if order in self.orders.lots:
            return self.lots.get(order) or dict(self.orders.papers(order).shares)
        return dict.fromkeys(self.planned[order], 1 / len(self.planned[order]))

    def route(self, order: str) -> list[str]:
        """Return its steps' labels. Those that have left the export come first."""
        job = next(iter(self.orders.lots.get(order, {}).values()), None)
        listed = [job.label_of(k + 1) for k in range(len(job.operations))] if job else []
        planned = max(self.planned[order].values(), key=len, default=[])
        first = next((k for k, label in enumerate(planned) if label in listed), len(planned))
        return [*planned[:first], *listed]

    def step(self, member: Member) -> tuple[Job, Operation] | None:
        """None if the problem does not list it."""
        if (order := self.order_of(member[0])) not in self.orders.lots:
            return None
        job, share = self.orders.lots[order].get(member[0]), self.shares(order).get(member[0])
        if share and not (job and close(share, self.orders.papers(order).shares[job.name])):
            if (member[0], share) not in self._jobs:
                self._jobs[member[0], share] = self.orders.lot(order, member[0], share)
            job = self._jobs[member[0], share]
        if job is None:
            return None
        return next(
            ((job, s) for k, s in enumerate(job.operations, 1) if job.label_of(k) == member[1]),
            None,
        )

    def machine_for(self, member: Member) -> str:
        """Return where it runs if the floor does not say."""
        home, step = self.homes.get(member), self.step(member)
        if home and (home.machine in self.machines or not step):
            return home.machine
        return next(iter(step[1].times)) if step else ""

    def length(self, member: Member, machine: str) -> float:
        if step := self.step(member):
            return step[1].times.get(machine, min(step[1].times.values()))
        return home.end - home.start if (home := self.homes.get(member)) else 0

    def end_after(self, machine: str, start: float, length: float) -> Number:
        end = (
            self.hours[machine].after_working(start, length) if machine in self.hours else math.inf
        )
        return tidy(end if end < math.inf else start + length)

    def start_before(self, machine: str, end: float, length: float) -> Number:
        start = (
            self.hours[machine].setup_begins(end, length) if machine in self.hours else -math.inf
        )
        return tidy(start if start > -math.inf else end - length)

    def runs_batches(self, machine: str) -> bool:
        return machine not in self.machines or self.machines[machine].runs_batches

    def are_near(self, first: float | None, second: float | None, length: float) -> bool:
        """Whether two times around a load of this length may mean one event."""
        if first is None or second is None:
            return False
        return abs(first - second) <= jitter_of(self.problem, length) + 1e-9

    def remark(self, what: str, about: str) -> None:
        """Each kind of remark is made once, with a list in place of its braces."""
        self._remarks[what][about] = None

    def notices(self) -> Iterator[str]:
        return (what.replace("{}", listing(own, 3)) for what, own in self._remarks.items())


def named(member: Member) -> str:
    return f"step {member[1]} of {member[0]!r}"
