"""The few lines that a solve prints."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from batchshop.core.checker.values import measure_schedule
from batchshop.core.errors import printable
from batchshop.core.numbers import show
from batchshop.core.objectives import MEASURES
from batchshop.core.problem.rules import rules_used
from batchshop.core.problem.shop import Problem
from batchshop.core.result import Solution
from batchshop.core.wording import Wording, counted
from batchshop.files.outputs import Result
from batchshop.models.processes.isolation import SOLVER_DIED
from batchshop.reports.orders import Delivery, has_due_dates, job_deliveries, order_deliveries
from batchshop.reports.resources import usages
from batchshop.reports.timeline import Timeline, timeline_of
from batchshop.reports.waits import tightest_first, waits_of
from batchshop.running.misses import NEAREST

_FRONT_ROWS = 9
_PINCH_SECONDS = 2e-5  # per operation


def describe(problem: Problem) -> str:
    counts = (
        (len(problem.jobs), "job"),
        (problem.operation_count, "operation"),
        (len(problem.machines), "machine"),
    )
    return f"{printable(problem.name) or 'problem'}: {', '.join(counted(*pair) for pair in counts)}"


def seconds_to_summarise(problem: Problem) -> float:
    return _PINCH_SECONDS * problem.operation_count * _has_pinches(problem)


def summarise(result: Result, written: Sequence[Path], is_hurried: bool = False) -> str:
    """In a hurry, it leaves out the lines that take as long as checking the plan."""
    lines = [describe(result.problem)]
    how = f"method {result.method}, seed {result.seed}, {result.seconds:.1f} s"
    if result.best is None:
        lines += f"{result.status} ({how})", _why_none(result)
    else:
        found = f"a front of {counted(len(result.solutions), 'checked schedule')}"
        if len(result.objectives) == 1:
            found = f"a checked schedule of {counted(len(result.best.batches), 'batch')}"
        lines += f"{result.status}: {found} ({how})", "", *_bounds_table(result)
    if len(result.solutions) > 1:
        lines += "", *_front_table(result)
    elif result.best and (outcome := list(_outcome(result.problem, result.best, is_hurried))):
        lines += "", *outcome
    if result.found_by:
        lines += "", *_credits(result)
    if result.certificates:
        lines += "", *bound_verdicts(result)
    if result.notes:
        lines += "", *map(printable, result.notes)
    if written:
        lines += "", f"Wrote {', '.join(map(str, written))}"
    elif result.solutions:
        lines += "", "To see or keep it, add -o plan.html, -o plan.xlsx or -o plan.json."
    return "\n".join(lines)


def _why_none(result: Result) -> str:
    if result.status == "infeasible":
        return "No schedule exists: that is proven."
    if any(note.startswith((SOLVER_DIED, NEAREST)) for note in result.notes):
        return "No schedule was found."
    return "No schedule was found. Allow more time, or loosen the tightest limits."


def _bounds_table(result: Result) -> list[str]:
    words, rows = Wording(result.problem), [["objective", "best", "lower bound", "gap"]]
    for name in result.objectives:
        gap = result.gaps[name]
        best, bound = min(s.values[name] for s in result.solutions), result.lower_bounds[name]
        rows.append([name, words.value(name, best), words.value(name, bound), f"{gap:.2%}"])
    if len(result.solutions) == 1:
        tie_breaks = result.solutions[0].then.items()
        rows += ([f"then {name}", words.value(name, value), "", ""] for name, value in tie_breaks)
    return aligned(rows)


def bound_verdicts(result: Result) -> Iterator[str]:
    """Say of each bound of a valid result whether a certificate carries it."""
    certificates = {own.objective: own for own in result.certificates}
    for name in result.objectives:
        bound, own = result.lower_bounds[name], certificates.get(name)
        word = f"It rests on {printable(result.proved_by.get(name) or 'its word')}"
        if own and own.unverified != bound:
            yield f"{name} >= {show(bound)}: verified"
        elif own:
            yield f"{name} >= {show(own.bound)}: verified"
            yield f"{name} >= {show(bound)}: unverified. {word}"
        elif bound and result.proved_by:
            yield f"{name} >= {show(bound)}: unverified. {word}, without a --certificate"


def _orders(problem: Problem, solution: Solution) -> list[Delivery]:
    return order_deliveries(problem, job_deliveries(problem, solution))


def _outcome(problem: Problem, solution: Solution, is_hurried: bool) -> Iterator[str]:
    words = Wording(problem)
    if has_due_dates(problem):
        orders = _orders(problem, solution)
        late = sum(order.late_by > 0 for order in orders)
        said = f"{late:,} of {counted(len(orders), 'order')} {'is' if late == 1 else 'are'} late"
        worst = max(orders, key=lambda order: order.late_by)
        who = f"{'' if late == 1 else 'worst '}{printable(worst.name)}"
        yield f"{said}: {who}, by {words.duration(worst.late_by)}." if late else f"{said}."
    if problem.starts_at and problem.time_unit:
        yield f"Everything is done {words.moment(max(batch.end for batch in solution.batches))}."
    if is_hurried:
        return
    for name, value in measure_schedule(problem, solution).items() if problem.tariff else ():
        if "power" in MEASURES[name].unit and name not in {*solution.values, *solution.then}:
            yield f"The {MEASURES[name].wording} is {words.value(name, value)}."
    if _has_pinches(problem):
        yield from map(printable, _pinches(timeline_of(problem, solution), words))


def _has_pinches(problem: Problem) -> bool:
    return not rules_used(problem).keys().isdisjoint({"blocks", "holds", "wait_limits"})


def _pinches(timeline: Timeline, words: Wording) -> Iterator[str]:
    if total := sum(blocked := timeline.blocked_times.values()):
        machine = max(timeline.blocked_times, key=timeline.blocked_times.__getitem__)
        longest = f"{machine} for {words.duration(max(blocked))}"
        yield f"Machines are blocked for {words.duration(total)} in all; {longest}."
    if tools := [usage for usage in usages(timeline) if usage.holdings]:
        busiest = max(tools, key=lambda usage: usage.share)
        yield f"The busiest tool is {busiest.resource.name}, used {busiest.share:.0%} of the time."
    for wait in tightest_first(w for w in waits_of(timeline) if w.rule == "wait_limits")[:1]:
        slack, place = wait.slack or 0, f"{wait.job.name}, step {wait.job.label_of(wait.step)}"
        spare = f"{words.duration(abs(slack))} {'over' if slack < 0 else 'to spare'}"
        yield f"The tightest wait limit is at {place}: {spare}."


def _credits(result: Result) -> Iterator[str]:
    for name, finder in (own for own in result.found_by.items() if own[0] in result.objectives):
        subject = f"{name}: found" if len(result.objectives) > 1 else "Found"
        yield printable(f"{subject} by {finder}. Why the bound holds: {result.proved_by[name]}.")


def _front_table(result: Result) -> list[str]:
    last = len(result.solutions) - 1
    indices = sorted({round(row * last / (_FRONT_ROWS - 1)) for row in range(_FRONT_ROWS)})
    problem, words, is_dated = (
        result.problem,
        Wording(result.problem),
        has_due_dates(result.problem),
    )
    rows = [["solution", *result.objectives] + ["late orders"] * is_dated]
    for index in indices:
        solution = result.solutions[index]
        row = [str(index + 1), *(words.value(n, solution.values[n]) for n in result.objectives)]
        if is_dated:
            row.append(f"{sum(order.late_by > 0 for order in _orders(problem, solution)):,}")
        rows.append(row)
    return aligned(rows)


def aligned(rows: list[list[str]], text_columns: Sequence[int] = (0,)) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "   ".join(
            cell.ljust(width) if column in text_columns else cell.rjust(width)
            for column, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    ]
