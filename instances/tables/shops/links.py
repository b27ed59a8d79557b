"""Which orders wait for which, from the columns `after` and `goes into`."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from graphlib import CycleError, TopologicalSorter

from batchshop.core.errors import brief, listing, suggest
from batchshop.core.problem.limits import MAX_OPTIONS
from batchshop.core.problem.shop import Job
from batchshop.core.spelling import Index
from batchshop.instances.tables.columns.sheets import is_no_value
from batchshop.instances.tables.columns.titled_names import names_in
from batchshop.instances.tables.records.facts import Records
from batchshop.instances.tables.records.record import Record

_COLUMNS = ("after", "goes_into")
_MOST_GUESSES = 50


def links_in(orders: Records, is_under_way: bool) -> dict[str, list[str]]:
    """Return the orders that each waits for. A saved order's name stands for all its lots.

    Once work `is_under_way`, an order may wait for one that has left the export.
    """
    rows = [(job, row) for row in orders if (job := row.text("job")) is not None]
    cells = {(job, c, text): row for c in _COLUMNS for job, row in rows if (text := row.text(c))}
    if not cells:
        return {}
    lots: dict[str, dict[str, None]] = defaultdict(dict)
    for job, row in rows:
        if (order := row.text("lot_of")) is not None:
            lots[order][job] = None
    index = Index({**lots, **{job: {job: None} for job, _ in rows}})
    awaited: dict[str, list[str]] = defaultdict(list)
    places: dict[tuple[str, str], tuple[Record, str]] = {}
    strangers: list[str] = []

    @cache
    def cure_for(name: str) -> str:
        strangers.append(name)
        return f"{suggest(name, index.entries)} " if len(strangers) <= _MOST_GUESSES else ""

    for (job, column, text), row in cells.items():
        names = [] if is_no_value(text) and not index.get(text) else names_in(text, index.get)
        for name in (name for name in names if not index.get(name)):
            if is_under_way and column == "after":
                awaited[job].append(name)
                continue
            cure = f"{cure_for(name)}If it is not to be planned, take it out of this cell."
            row.blame(column, f"there is no order {brief(name)}. {cure}")
        others = [lot for name in names for lot in index.get(name) or ()]
        pairs = [(job, other) if column == "after" else (other, job) for other in others]
        for later, earlier in [pair for pair in pairs if pair not in places]:
            awaited[later].append(earlier)
            places[later, earlier] = row, column
    try:
        TopologicalSorter(awaited).prepare()
    except CycleError as error:
        first, *others = reversed(error.args[1])
        row, column = places[first, others[0]]
        way = f", by way of {listing(map(brief, others[:-1]))}" * bool(others[1:])
        row.blame(column, f"{brief(first)} waits for itself{way}. Take one of these links out.")
        return {}
    return dict(awaited)


def linked(
    lots: Mapping[str, Sequence[Job]], awaited: Mapping[str, Sequence[str]], orders: Records
) -> list[Job]:
    """Each lot waits for every lot of those orders. One that is not planned has none."""
    counts = {
        name: len(lots.get(name, ())) * sum(len(lots.get(other, ())) for other in others)
        for name, others in awaited.items()
    }
    if (count := sum(counts.values())) > MAX_OPTIONS:
        worst = max(counts, key=counts.__getitem__)
        next(row for row in orders if row.text("job") == worst).blame(
            "job",
            f"the lots would have {count:,} links, and the limit is {MAX_OPTIONS:,}. Check the "
            f"quantities of {brief(worst)} and of what it waits for.",
        )
        awaited = {}
    jobs: list[Job] = []
    for name, own in lots.items():
        after = tuple(lot.name for other in awaited.get(name, ()) for lot in lots.get(other, ()))
        jobs += (lot.replace(after=after) for lot in own) if after else own
    return jobs
