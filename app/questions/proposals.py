"""Changes that might cure lateness, drawn from where the late orders wait."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import median
from typing import NamedTuple

from batchshop.core.dates import SECONDS_IN
from batchshop.core.numbers import Number, show, tidy
from batchshop.core.problem.shop import Machine, Resource
from batchshop.core.wording import Wording
from batchshop.questions.chains import Link, leaves
from batchshop.questions.lateness import Inquest
from batchshop.questions.moments import typed
from batchshop.reports.runs import closed_hours

OVERTIME, LATER_DATE, RESOURCE, MACHINE = range(4)
"""By what they ask of a plant, the least first."""
_SHIFT_SECONDS = 8 * SECONDS_IN["h"]


class Proposal(NamedTuple):
    """`change` is a what-if. `subject` is the work centre or resource that it relieves."""

    words: str
    change: str
    subject: str
    burden: int
    postponed: str = ""  # an order whose new date its plan is yet to show


def proposals(inquest: Inquest, suspects: Sequence[str]) -> list[Proposal]:
    """Each suspect's strongest comes first, and then the others, by suspect."""
    resources = {resource.name: resource for resource in inquest.problem.resources}
    strongest, others = list[Proposal](), list[Proposal]()
    for name in suspects:
        if name in inquest.centres:
            first, *rest = *_machines(inquest, name), *_overtime(inquest, name)
            strongest.append(first)
            others += [*rest, *(_later_date(inquest, name) if not others else ())]
        else:
            strongest.append(_more(inquest, resources[name]))
    return [*strongest[:1], *others[:1], *strongest[1:], *others[1:]]


def _waits_at(inquest: Inquest, centre: str) -> Iterator[tuple[Link, float]]:
    """Yield each wait of a late order there that is still to come, and that order's cost."""
    for case in inquest.late:
        for link in leaves(case.chain):
            is_there = link.kind != "resource" and inquest.centre_of.get(link.subject) == centre
            if is_there and link.until > inquest.now:
                yield link, case.cost


def _machines(inquest: Inquest, centre: str) -> Iterator[Proposal]:
    """One like that which can take most of the late orders' steps."""
    machines = {machine.name: machine for machine in inquest.centres[centre]}
    takes = dict.fromkeys(machines, 0.0)
    for case in inquest.late:
        for name in (name for step in case.lot.operations for name in step.times):
            if name in takes:
                takes[name] += case.cost
    name = max(takes, key=lambda name: (takes[name], machines[name].capacity or 0))
    yield Proposal(f"Another machine like {name}", f"add machine like {name}", centre, MACHINE)


def _overtime(inquest: Inquest, centre: str) -> Iterator[Proposal]:
    """The one shift that could bring the most lateness forward by the most."""
    problem, machines = inquest.problem, inquest.centres[centre]
    closed = {m.name: closed_hours(m, inquest.timeline.makespan) for m in machines}
    waiting: dict[float, list[tuple[float, float]]] = defaultdict(list)  # by when it opens again
    for link, cost in _waits_at(inquest, centre):
        for closes, opens in closed[link.subject]:
            if closes <= link.until and max(link.since, inquest.now) < opens:
                waiting[opens].append((max(closes, link.since, inquest.now), cost))
    if not waiting:
        return
    length = _shift_length(problem.time_unit, machines)

    def worth(since: float, opens: float) -> tuple[float, float]:
        served = (cost for ready, cost in waiting[opens] if ready <= since + length / 2)
        return sum(served) * (opens - since), -since

    starts = {(ready, opens) for opens, own in waiting.items() for ready, _ in own}
    since, opens = max(starts, key=lambda own: worth(*own))
    hour = length / 8 if problem.time_unit else 0
    since = max(inquest.now, tidy(since // hour * hour)) if hour else since
    until, words = min(opens, since + length), Wording(problem)
    yield Proposal(
        f"Overtime in {centre}, {words.moment(since)} to {words.moment(until)}",
        f"add shift {centre} from {typed(since, problem)} to {typed(until, problem)}",
        centre,
        OVERTIME,
    )


def _shift_length(unit: str | None, machines: Sequence[Machine]) -> Number:
    if unit:
        return tidy(_SHIFT_SECONDS / SECONDS_IN[unit])
    return tidy(median(b - a for machine in machines for a, b in machine.available or ()))


def _later_date(inquest: Inquest, centre: str) -> Iterator[Proposal]:
    """For the punctual order that takes most of the machines' time while late ones wait."""
    timeline, ahead = inquest.timeline, defaultdict[str, float](float)
    punctual = {
        lot.name: order
        for order in timeline.orders
        if order.due is not None and not order.late_by
        for lot in order.lots
    }
    last_due = max(case.order.due or 0 for case in inquest.late)
    waits = [(link.since, link.until, cost) for link, cost in _waits_at(inquest, centre)]
    for run in (run for m in inquest.centres[centre] for run in timeline.lanes[m.name]):
        start, end = run.batch.start, run.batch.end
        cost = sum(cost * max(0, min(end, b) - max(start, a)) for a, b, cost in waits)
        for job, _ in run.members if start >= inquest.now else ():
            # One that is due later than all the late ones could give way as it is.
            if (order := punctual.get(job.name)) and (order.due or 0) <= last_due:
                ahead[order.name] += cost / len(run.members)
    if ahead and ahead[name := max(ahead, key=ahead.__getitem__)]:
        never = typed(timeline.makespan * 2, inquest.problem)
        yield Proposal(
            f"A later date for {name}", f"due {name} on {never}", centre, LATER_DATE, name
        )


def _more(inquest: Inquest, resource: Resource) -> Proposal:
    """Enough for one more of its largest users."""
    amount = max(use.amount for use in inquest.timeline.uses[resource.name])
    words = f"{'Another' if amount == 1 else f'{show(amount)} more of'} {resource.name}"
    return Proposal(
        words, f"add {amount:f} {resource.name}".replace(".000000", ""), resource.name, RESOURCE
    )
