"""The late orders of a plan, what held each up, and where their waiting adds up."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from batchshop.core.problem.shop import Job, Problem
from batchshop.core.result import ResultData
from batchshop.questions.chains import Link, blame_in, chain_during, chain_of
from batchshop.reports.bottleneck import centres_of, within
from batchshop.reports.orders import Delivery
from batchshop.waiting.holdups import Holdups

_MOST_FOLLOWED = 2


class Case(NamedTuple):
    """An order, and the chain of its lot that is latest."""

    order: Delivery
    lot: Job
    chain: Sequence[Link]

    @property
    def cost(self) -> float:
        return self.lot.weight * self.order.late_by


class Inquest:
    def __init__(self, problem: Problem, result: ResultData, now: float) -> None:
        self.problem, self.now = problem, now
        self.holdups = Holdups(problem, result, result.solutions[0])
        self.timeline = self.holdups.floor.timeline
        self.centres = centres_of(self.timeline.problem)
        self.centre_of = {m.name: name for name, own in self.centres.items() for m in own}
        late = [order for order in self.timeline.orders if order.late_by]
        self.late = list(map(self.case_of, sorted(late, key=lambda order: -order.late_by)))

    def case_of(self, order: Delivery) -> Case:
        done = self.timeline.deliveries
        lot = max(order.lots, key=lambda lot: (done[lot.name].late_by, done[lot.name].end))
        return Case(order, lot, chain_of(self.holdups, lot.name))

    def suspects(self, cases: Sequence[Case] | None = None) -> dict[str, float]:
        """Share out the orders' lateness among work centres and resources, the most first."""
        shares: dict[str, float] = defaultdict(float)
        for case in self.late if cases is None else cases:
            blame = blame_in(case.chain, self.centre_of, self.now)
            total = sum(blame.values())
            for name in (name for name in blame if blame[name]):
                shares[name] += (case.cost or 1) * blame[name] / total
        until = max((case.order.end for case in self.late if cases is None), default=0)
        for centre, share in sorted(shares.items(), key=lambda own: -own[1])[:_MOST_FOLLOWED]:
            for name, part in self._hindrances(centre, until).items():
                shares[name] += share * part
                shares[centre] -= share * part
        return dict(sorted(shares.items(), key=lambda own: -own[1]))

    def _hindrances(self, centre: str, until: float) -> dict[str, float]:
        """Return the share of its time that others kept a centre idle. Its queue grew meanwhile."""
        lost: dict[str, float] = defaultdict(float)
        busy = 0.0
        for lane in (self.holdups.floor.lanes[m.name] for m in self.centres.get(centre, ())):
            free = self.now
            for load in (own for own in lane.loads if self.now < own.end and own.start < until):
                job = load.last_in.job
                step = max(k for name, k in load.run.batch.operations if name == job)
                for span in within(lane.hours.windows or [(0, until)], free, load.start):
                    chain = chain_during(self.holdups, job, step, span)
                    for name, time in blame_in(chain, self.centre_of, self.now).items():
                        lost[name] += time * (name != centre)
                busy, free = busy + load.length, max(free, load.end)
        return {name: time / (busy + sum(lost.values())) for name, time in lost.items() if time}
