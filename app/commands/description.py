"""What was understood of a problem, in words, before any solve."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from batchshop.commands.rules import rule_rows
from batchshop.commands.summary import aligned, describe
from batchshop.core.errors import listing, printable
from batchshop.core.numbers import show
from batchshop.core.problem.shop import Job, Machine, Problem
from batchshop.core.wording import Wording, counted
from batchshop.instances.tables.calendars.windows import joined
from batchshop.instances.tables.columns.book import Book
from batchshop.instances.tables.columns.sheets import Sheet
from batchshop.instances.tables.columns.unused import is_carried
from batchshop.instances.tables.reading import Reading

_MOST_ROWS = 40
_PLAINER = {
    "piece_size": "piece weight",
    "family": "recipe",
    "piece_time": "time per piece",
    "pass_time": "time per pass (a load on a batch machine, else a piece)",
    "order_time": "time per order",
    "weight": "weight (how much lateness counts)",
}


class Block(NamedTuple):
    """Rows of words under a title. The other columns than `text_columns` hold numbers."""

    title: str
    rows: list[list[str]]
    text_columns: Sequence[int] = (0, 1)
    has_header: bool = False
    footnote: str = ""


def description(reading: Reading) -> str:
    problem, books = reading.problem, [reading.export.book] if reading.export else []
    blocks = [
        *(_columns(sheet, book) for book in books for sheet in book.sheets),
        *(_confirmations(book.confirmations, problem) for book in books if book.confirmations),
        *summary_of(problem),
    ]
    parts = ("\n".join(map(printable, _lines(block))) for block in blocks if block)
    return "\n\n".join([describe(problem), *parts])


def summary_of(problem: Problem) -> list[Block]:
    """Its units and rules, its lots if any order is split, and last each work centre's load."""
    words = Wording(problem)
    blocks = _settings(problem, words), _splits(problem, words), _loads(problem, words)
    return [block for block in blocks if block.rows]


def _lines(block: Block) -> Iterator[str]:
    if not block.title:
        yield from aligned(block.rows, block.text_columns)
        return
    yield block.title
    yield from (f"  {line}" for line in aligned(block.rows[:_MOST_ROWS], block.text_columns))
    if block.rows[_MOST_ROWS:]:
        yield f"  and {len(block.rows) - _MOST_ROWS:,} more"
    if block.footnote:
        yield f"  {block.footnote}"


def meaning_in_words(column: str, sheet: Sheet) -> str:
    if column == "time" and "per" not in sheet.columns and sheet.layout.name != "Setups":
        return "time per load"
    return _PLAINER.get(column, column.replace("_", " "))


def detail_in_words(sheet: Sheet) -> str:
    return "only shown" if is_carried(sheet) else "not used"


def _meanings(sheet: Sheet) -> list[list[str]]:
    header = sheet.header
    meanings = dict.fromkeys(header.details, detail_in_words(sheet))
    for column, claim in header.claims.items():
        guess = sheet.reports.guesses.get(sheet.line(column))
        meanings[claim.position] = (
            f"{guess.value}, as a guess" if guess else meaning_in_words(column, sheet)
        )
    return [[header.shown(k), meanings[k]] for k in sorted(meanings)]


def _columns(sheet: Sheet, book: Book) -> Block | None:
    if not (count := sum(row.sheet is sheet for row in book.rows)):
        return None
    name = f"Sheet {sheet.grid.name!r}" if sheet.grid.name else "The table"
    kind = sheet.grid.kind or sheet.layout.name.lower()
    return Block(f"{name}: {kind}, {counted(count, 'row')}", _meanings(sheet))


def _confirmations(sheet: Sheet, problem: Problem) -> Block:
    count = counted(len(problem.paperwork.bookings), "confirmation")
    return Block(f"Sheet {sheet.grid.name!r}: {count}", _meanings(sheet))


def _settings(problem: Problem, words: Wording) -> Block:
    units = {
        "times": problem.time_unit,
        "sizes": problem.size_unit,
        "power": problem.power_unit,
        "prices": problem.currency,
    }
    named = [f"{what} in {unit}" for what, unit in units.items() if unit]
    rows = [["Units", ", ".join(named) or "none"], ["Objective", ", ".join(problem.objectives)]]
    if problem.starts_at and problem.time_unit:
        rows.append(["Starts", f"{words.moment(0)} ({problem.starts_at[:10]})"])
    if problem.time_zone:
        rows.append(["Clocks", problem.time_zone])
    if ends := [closes for m in problem.machines if m.available for _, closes in m.windows or ()]:
        rows.append(["Hours run to", words.moment(max(ends))])
    if problem.tariff:
        prices = [price for _, price in problem.tariff]
        per = f" {problem.currency or ''} per {words.energy_unit}" if words.energy_unit else ""
        rows.append(
            ["Prices", " ".join(f"{show(min(prices))} to {show(max(prices))}{per}".split())]
        )
    return Block("", [*rows, *rule_rows(problem, words)])


def _splits(problem: Problem, words: Wording) -> Block:
    lots: dict[str, list[Job]] = defaultdict(list)
    for job in (job for job in problem.jobs if job.order):
        lots[str(job.order)].append(job)
    rows = [
        [
            order,
            words.size(sum(lot.size for lot in own)),
            f"{counted(len(own), 'lot')} of up to {words.size(max(lot.size for lot in own))}",
        ]
        for order, own in lots.items()
    ]
    return Block(f"Split into lots: {counted(len(rows), 'order')}", rows, (0, 2))


def _loads(problem: Problem, words: Wording) -> Block:
    """A step counts in equal parts at each centre that can do it, as its share of a full load."""
    machines = {machine.name: machine for machine in problem.machines}
    centres: dict[str, list[Machine]] = defaultdict(list)
    for machine in problem.machines:
        centres[machine.work_centre or machine.name].append(machine)
    work: dict[str, float] = defaultdict(float)
    for job in problem.jobs:
        for step in job.operations:
            size, named = job.size_at(step), job.sizes_at(step)
            # Work in terms of the centre's mean machine, so that large and small ones add up.
            shares = defaultdict(list)
            for name, time in step.times.items():
                if machines[name].holds(size):
                    centre = machines[name].work_centre or name
                    shares[centre].append(
                        time * _share(size, named, machines[name], centres[centre])
                    )
            for centre, own in shares.items():
                work[centre] += min(own) / len(shares)
    until = max((job.due for job in problem.jobs if job.due is not None), default=None)
    rows = [["work centre", "machines", "work", *["open", "load"] * bool(until)]]
    for centre, members in centres.items():
        row = [centre, listing((m.name for m in members), 3), words.hours(work[centre])]
        if until:
            hours = sum(_open_time(machine, until) for machine in members)
            row += words.hours(hours), f"{work[centre] / hours:.0%}" if hours else "-"
        rows.append(row)
    span = (
        f", against the open hours until the last due date, {words.moment(until)}" if until else ""
    )
    overrun = [c for c, own in centres.items() if any(m.breaks == "run" for m in own) and until]
    footnote = f"In {listing(overrun)}, loads may also run on after hours." * bool(overrun)
    title = f"Work in full loads and without changeovers{span}"
    return Block(title, rows, has_header=True, footnote=footnote)


def _share(
    size: float, named: Mapping[str, float], machine: Machine, centre: Sequence[Machine]
) -> float:
    """By the capacity that a step takes most of."""
    if not machine.runs_batches:
        return 1
    shares = [size / fmean(m.capacity for m in centre if m.capacity)] if machine.capacity else []
    for name in (name for name, most in (machine.capacities or {}).items() if most):
        alike = (m.capacities[name] for m in centre if m.capacities and name in m.capacities)
        shares.append(named.get(name, 0) / fmean(alike))
    return max(shares, default=0)


def _open_time(machine: Machine, until: float) -> float:
    windows = [(0, until)] if machine.windows is None else joined(machine.windows)
    return sum(min(closes, until) - opens for opens, closes in windows if opens < until)
