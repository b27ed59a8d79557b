"""`why`: where a plan is tight, what held up each late order, and what would help."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from batchshop.core.budget import Budget
from batchshop.core.checker.values import measure_schedule
from batchshop.core.numbers import TOLERANCE, Number, tidy
from batchshop.questions.chains import Link
from batchshop.questions.earliest import earliest_end
from batchshop.questions.edits import lots_named
from batchshop.questions.lateness import Case, Inquest
from batchshop.questions.passages import text_of
from batchshop.questions.present import PlanSource, Present, ProblemSource, lateness_of
from batchshop.questions.remedies import Remedies, Remedy, remedies_for
from batchshop.questions.replans import Effort
from batchshop.reports.bottleneck import Utilisation, tight_until, utilisations
from batchshop.reports.timeline import timeline_of
from batchshop.running.starts import Moment

DEFAULT_SECONDS = 25.0
DATES = "the dates"
_AS_GOOD = 0.8  # of what the best remedy saves


class OrderStory(NamedTuple):
    """`chain` is that of the latest `lot`. No plan has the order done before `not_before`."""

    name: str
    lot: str
    due: Number | None
    done: Number
    late_by: Number
    not_before: float
    unavoidable: Number
    chain: Sequence[Link]


@dataclass(frozen=True)
class Explanation:
    """Lateness is weighted, and counts each order once. Printing it gives the whole report."""

    present: Present = field(repr=False)
    utilisations: Sequence[Utilisation]
    """From the freeze until `until`, the fullest first."""
    until: float
    orders: Sequence[OrderStory]
    lateness: Number
    unavoidable: Number
    """Proven: no plan with this past has less."""
    cause: str | None
    """A work centre, a resource, or "the dates"; None if nothing is late, or only by choice."""
    remedies: Sequence[Remedy]
    useless: Sequence[Remedy]

    @property
    def bottleneck(self) -> str | None:
        return self.utilisations[0].name if self.utilisations else None

    def __str__(self) -> str:
        from batchshop.questions.explanation_text import explanation_passages

        return text_of(explanation_passages(self))


def why(
    problem: ProblemSource,
    plan: PlanSource,
    *,
    orders: str | Sequence[str] = (),
    freeze_until: Moment = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> Explanation:
    """Explain a valid plan's late orders, and try remedies for `time_limit` seconds (default: 25).

    With `orders`, only their waits are traced, late or not. That, or a time limit of 0, tries no
    remedy. `iterations` are for each remedy, and make the answer repeatable.
    """
    Budget.from_settings(time_limit, iterations, 0, None)
    seconds = DEFAULT_SECONDS if time_limit is None and iterations is None else time_limit
    effort = Effort(seconds, iterations, scheduler=scheduler, progress=progress)
    names = [orders] if isinstance(orders, str) else orders
    return explained(Present.of(problem, plan, freeze_until), names, effort)


def explained(present: Present, names: Sequence[str], effort: Effort) -> Explanation:
    present.require_valid()
    shop = present.problem
    inquest, flat = Inquest(shop, present.plan, present.now), present.flat_of(shop)

    def story(case: Case) -> OrderStory:
        order, lot, chain = case
        first = min(earliest_end(flat, order.lots), order.end)
        is_late = order.due is not None and first > order.due + TOLERANCE
        lost = tidy(first - (order.due or 0)) if is_late else 0
        return OrderStory(
            order.name, lot.name, order.due, order.end, order.late_by, first, lost, chain
        )

    late = list(map(story, inquest.late))
    asked = {lots_named(shop, name)[0].name for name in names}
    chosen = [o for o in inquest.timeline.orders if any(lot.name in asked for lot in o.lots)]
    until = tight_until(inquest.timeline)
    fullest = utilisations(
        timeline_of(shop, present.solution), present.now, max(until, present.now)
    )
    suspects = list(dict.fromkeys([*list(inquest.suspects())[:3], *(u.name for u in fullest[:1])]))
    found = Remedies([], [], 0)
    if late and not names and effort.seconds != 0:
        found = remedies_for(present, inquest, suspects, effort)
    weights = [min(lot.weight for lot in case.order.lots) for case in inquest.late]
    alone = math.fsum(weight * own.unavoidable for weight, own in zip(weights, late, strict=True))
    lateness = tidy(measure_schedule(shop, present.solution)[lateness_of(shop)])
    has_pins = any(batch.pinned for batch in present.solution.batches)
    return Explanation(
        present,
        fullest,
        until,
        [story(inquest.case_of(order)) for order in chosen] if names else late,
        lateness,
        tidy(max(alone, 0 if has_pins else found.least)),
        _cause(inquest, late, found.ranked),
        found.ranked,
        found.useless,
    )


def _cause(inquest: Inquest, late: Sequence[OrderStory], remedies: Sequence[Remedy]) -> str | None:
    """Whatever, once relieved, saves the most. Of several that do as well, where most is waited."""
    suspects = inquest.suspects()
    saved: dict[str, float] = {}
    for remedy in (own for own in remedies if len(own.changes) == 1):
        saved.setdefault(remedy.subjects[0], remedy.saves)
    hopeless = sum(_hopeless_costs(inquest, late))
    if hopeless > max((saved or suspects).values(), default=0) / (1 if saved else 2):
        return DATES
    best = [name for name, own in saved.items() if own >= _AS_GOOD * max(saved.values())]
    return max(best or suspects, key=lambda name: suspects.get(name, 0), default=None)


def _hopeless_costs(inquest: Inquest, late: Sequence[OrderStory]) -> Iterator[float]:
    """Of orders whose bare steps do not fit between their release and their due date."""
    for (_, lot, _), story in zip(inquest.late, late, strict=True):
        bare = sum(min(step.times.values()) + step.min_wait for step in lot.operations)
        if lot.release + bare > (story.due or 0):
            yield lot.weight * story.unavoidable
