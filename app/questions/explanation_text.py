"""An explanation, and an order's chain of waits, as a planner reads them."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from batchshop.core.problem.shop import Problem
from batchshop.core.schedule import Schedule
from batchshop.core.wording import Wording, counted
from batchshop.questions.chains import SHIFTS, Link
from batchshop.questions.explaining import DATES, Explanation, OrderStory
from batchshop.questions.passages import Hint, Passage, Rows
from batchshop.reports.timeline import timeline_of

_MOST_PLACES, _MOST_CHAINS, _MOST_LISTED = 8, 10, 40
_MOST_WAITS_OF_A_STEP = 4
_WORTH_A_LINE = 0.05  # of a wait for another order, for what held that one up


def explanation_passages(explanation: Explanation) -> list[Passage]:
    """Its plans are the remedies'."""
    parts = [_verdict(explanation), _bottleneck(explanation)]
    parts += (_story(explanation, own) for own in explanation.orders[:_MOST_CHAINS])
    return [*parts, _other_orders(explanation), _remedies(explanation)]


def _verdict(explanation: Explanation) -> Passage:
    present, cause = explanation.present, explanation.cause
    words, orders = present.words, timeline_of(present.problem, present.solution).orders
    late = sum(order.late_by > 0 for order in orders)
    said = f"{late:,} of {counted(len(orders), 'order')} {'is' if late == 1 else 'are'} late"
    if not late:
        yield f"{said}."
        return
    is_weighted = any(lot.weight != 1 for order in orders if order.late_by for lot in order.lots)
    total = words.duration(explanation.lateness) + ", weighted" * is_weighted
    yield f"{said}, by {total} in all."
    if explanation.unavoidable:
        yield f"It is proven that no plan avoids {words.duration(explanation.unavoidable)} of that."
    if cause == DATES:
        yield "The main cause is the dates: orders are due sooner than their steps take."
    elif cause:
        yield f"The main cause is {cause}."


def _bottleneck(explanation: Explanation) -> Passage:
    if not (places := explanation.utilisations):
        return
    words, first = explanation.present.words, places[0]
    span = f"{words.moment(explanation.present.now)} to {words.moment(explanation.until)}"
    yield f"The bottleneck is {first.name}: busy in {first.share:.0%} of its open hours, {span}."
    rows = [["", "open", "busy", "share", "loads are full to"]]
    for own in places[:_MOST_PLACES]:
        fill = "" if own.fill is None else f"{own.fill:.0%}"
        rows.append(
            [own.name, words.hours(own.open), words.hours(own.busy), f"{own.share:.0%}", fill]
        )
    yield Rows(rows if any(r[4] for r in rows[1:]) else [r[:4] for r in rows])


def _story(explanation: Explanation, story: OrderStory) -> Passage:
    present = explanation.present
    words, lead = present.words, f"{story.name} is done {present.words.moment(story.done)}"
    if story.late_by:
        yield f"{lead}, {words.duration(story.late_by)} late."
    else:
        yield lead + ("." if story.due is None else f", in time for {words.moment(story.due)}.")
    alone = f"  Alone in the shop it is done {words.moment(story.not_before)} at best"
    if story.unavoidable:
        yield f"{alone}, so no plan avoids {words.duration(story.unavoidable)} of that."
    elif story.late_by:
        yield f"{alone}, which is in time."
    if story.lot != story.name:
        yield f"  Its last lot is {story.lot}:"
    yield chain_rows(present.problem, present.solution, story.lot, story.chain)


def chain_rows(problem: Problem, plan: Schedule, lot: str, chain: Sequence[Link]) -> Rows:
    words, timeline, rows = Wording(problem), timeline_of(problem, plan), list[list[str]]()
    job = timeline.jobs[lot]
    for step in range(1, len(job.operations) + 1):
        rows += _wait_rows([link for link in chain if link.step == job.label_of(step)], words, "")
        batch = timeline.home[lot, step].batch
        what = f"step {job.label_of(step)} on {batch.machine}"
        rows.append([words.moment(batch.start), words.duration(batch.end - batch.start), what])
    return Rows(rows, (0, 2), has_header=False)


def _wait_rows(links: Sequence[Link], words: Wording, indent: str) -> Iterator[list[str]]:
    for link in _condensed(links):
        length, who = link.until - link.since, f"{link.job} " * bool(indent)
        yield [
            words.moment(link.since),
            words.duration(length),
            f"{indent}{who}waits {link.reason}",
        ]
        behind = [own for own in link.behind if own.until - own.since >= _WORTH_A_LINE * length]
        yield from _wait_rows(behind, words, indent + "  ")


def _condensed(links: Sequence[Link]) -> Iterator[Link]:
    """A long queue goes through many nights, loads and changeovers of one machine."""
    if len(links) <= _MOST_WAITS_OF_A_STEP:
        yield from links
        return

    def queue_of(link: Link) -> object:
        is_queue = link.kind in {*SHIFTS, "machine", "setup", "changeover"}
        return (link.job, link.step, link.subject, link.reason[:3]) if is_queue else link

    for _, group in groupby(links, queue_of):
        first, *others = group
        if not others:
            yield first
            continue
        main = max(
            (own for own in (first, *others) if own.kind not in SHIFTS),
            key=lambda own: own.kind == "machine",
            default=first,
        )
        is_closed = main.kind not in SHIFTS and any(own.kind in SHIFTS for own in (first, *others))
        reason = main.reason + ", and through its closed hours" * is_closed
        yield main._replace(since=first.since, until=others[-1].until, reason=reason)


def _other_orders(explanation: Explanation) -> Passage:
    if not (others := explanation.orders[_MOST_CHAINS:]):
        return
    words, rows = explanation.present.words, [["order", "done", "late by", "unavoidable"]]
    for own in others[:_MOST_LISTED]:
        lengths = map(words.duration, (own.late_by, own.unavoidable))
        rows.append([own.name, words.moment(own.done), *lengths])
    yield f"{counted(len(others), 'more order')}."
    yield Rows(rows, (0, 1))
    yield Hint("For the chain of one, add --order ORDER.")


def _remedies(explanation: Explanation) -> Passage:
    words, remedies = explanation.present.words, explanation.remedies
    if remedies:
        yield "What would help, each with a checked plan:"
        rows = [["", "remedy", "saves", "late orders", "steps moved"]]
        for number, own in enumerate(remedies, 1):
            moved = sum(change.kind == "moved" for change in own.result.solutions[0].changes)
            figures = words.duration(own.saves), f"{own.late_orders:,}", f"{moved:,}"
            rows.append([str(number), own.words, *figures])
        yield Rows(rows, (0, 1), plans=range(len(remedies)))
        if changes := remedies[0].changes:
            yield Hint(f'The first, as a what-if: "{"; ".join(changes)}"')
    if useless := explanation.useless:
        yield "Tried, and no better than planning again:"
        yield from (f"  {own.words}" for own in useless)
