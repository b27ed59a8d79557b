"""From grids to a problem. Each stage takes the one before's result, and changes none of it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from batchshop.core.booking import Booking
from batchshop.core.errors import InputError, listing
from batchshop.core.problem.shop import Job, Problem
from batchshop.instances.notices import holding_notices, notify
from batchshop.instances.tables.calendars.calendars import Calendars, Scheduled
from batchshop.instances.tables.cells.grids import Grid
from batchshop.instances.tables.columns.book import Book, book_of
from batchshop.instances.tables.columns.reports import Reports, by_cause
from batchshop.instances.tables.profiles import Profile
from batchshop.instances.tables.records.audit import audit
from batchshop.instances.tables.records.bookings import bookings_in
from batchshop.instances.tables.records.plant import Plant, plant_of
from batchshop.instances.tables.shops.shops import Lots, Shop, notify_of_lots
from batchshop.instances.tables.shops.splitting import (
    Shares,
    as_planned,
    fewest_lots,
    require_few_lots,
)
from batchshop.instances.tables.shops.trials import Trials
from batchshop.instances.tables.shops.walks import is_walkable


class Hints(NamedTuple):
    """What the user adds to a file."""

    columns: Mapping[str, str] | None = None
    starts_at: object = None
    profile: Profile | None = None
    lots: Mapping[str, int] | None = None
    """For orders that a plan already has, into how many lots it has split them."""
    is_under_way: bool = False
    """Rules may name steps and orders that have left the export."""
    spare_columns: Collection[str] = ()
    """Those of `columns` that are another file's."""


class Export(NamedTuple):
    """How a problem came from its sheets."""

    book: Book
    shop: Shop
    shares: Mapping[str, Shares]
    profile: Profile


class Reading(NamedTuple):
    problem: Problem
    export: Export | None = None


def problem_in(
    grids: Sequence[Grid], name: str, hints: Hints, reports: Reports | None = None
) -> Reading:
    reports, profile = reports or Reports(), hints.profile or Profile()
    try:
        book = book_of(
            grids, profile, hints.columns or {}, hints.starts_at, reports, hints.spare_columns
        )
    except BaseException:
        reports.notify()  # Even beside an error: a guess may be its cause.
        raise
    return problem_of(book, name, hints)


def problem_of(book: Book, name: str, hints: Hints) -> Reading:
    reports, profile = book.reports, hints.profile or Profile()
    try:
        plant = plant_of(book)
        shop = Shop(plant, hints.is_under_way)
        shares, lots, jobs, scheduled = _split_and_timed(plant, shop, hints.lots or {}, reports)
        reports.raise_any()
        audit(plant.every, shop.lines)
    finally:
        reports.notify()
    fields = _fields(plant, shop, jobs, name)
    try:
        problem = Problem(
            scheduled.machines,
            jobs,
            resources=scheduled.resources,
            tariff=scheduled.tariff,
            **fields,
        )
    except InputError as error:
        raise by_cause(error) from None
    _notify_of_lone_batches(problem)
    bookings = _bookings(book, problem) if book.confirmations else []
    paperwork = shop.paperwork(lots, shares)._replace(
        downtime=scheduled.breakdowns, is_under_way=hints.is_under_way, bookings=bookings
    )
    return Reading(problem.with_paperwork(paperwork), Export(book, shop, shares, profile))


def _bookings(book: Book, problem: Problem) -> list[Booking]:
    assert book.confirmations
    sheet = replace(book.confirmations, reports=Reports())
    bookings = bookings_in(sheet, problem, book.habits)
    sheet.reports.notify()
    sheet.reports.raise_any()
    return bookings


def _split_and_timed(
    plant: Plant, shop: Shop, planned: Mapping[str, int], reports: Reports
) -> tuple[dict[str, Shares], Lots, list[Job], Scheduled]:
    """The best lots depend on the hours, and how far the hours must run depends on the lots."""
    orders, machines = {order.job.name: order for order in shop.orders}, shop.park.machines
    shares = dict(zip(orders, fewest_lots(shop.orders, machines, not plant.is_export), strict=True))
    counts = {name: len(own) for name, own in shares.items()}
    for name in orders.keys() & planned.keys():
        shares[name] = as_planned(orders[name], shares[name], planned[name], machines)
    lots = {name: shop.lots_of(order, shares[name]) for name, order in orders.items()}
    calendars, better = Calendars(plant, shop), {}
    with holding_notices() as notices:
        bare, jobs = shop.with_lots(lots)
        scheduled = calendars.for_work(bare, jobs)
    if plant.settings.lots != "fewest" and not reports.has_faults:
        timed = {**machines, **{machine.name: machine for machine in scheduled.machines}}
        trials = Trials(timed, shop.orders, lots, shop.lots_of)
        better = trials.best(planned, is_walkable(scheduled.machines, jobs))
    if better:
        shares |= better
        require_few_lots(shop.orders, list(map(len, shares.values())))
        lots |= {name: shop.lots_of(orders[name], own) for name, own in better.items()}
        bare, jobs = shop.with_lots(lots)
        scheduled = calendars.for_work(bare, jobs)
    for notice in notices if not better else ():
        notify(notice)
    causes: dict[str, dict[str, list[Job]]] = {}
    for name in (name for name, own in lots.items() if own[1:]):
        cause = "too large for one load, and so"
        if len(lots[name]) != counts[name]:
            cause = "for machines that are free sooner," if name in better else "as in the plan,"
        elif (share := orders[name].lot_share) and share <= orders[name].largest_share(machines):
            cause = "by their lot sizes,"
        causes.setdefault(cause, {})[name] = lots[name]
    for cause, own in causes.items():
        notify_of_lots(cause, own)
    return shares, lots, jobs, scheduled


def _fields(plant: Plant, shop: Shop, jobs: Sequence[Job], name: str) -> dict[str, Any]:
    fields = dict(plant.settings.fields) | {
        "starts_at": plant.starts_at,
        "time_unit": plant.clock.unit,
        "time_zone": plant.time_zone,
        "size_unit": plant.size_unit,
        "power_unit": shop.resources.power_unit,
        "currency": plant.currency,
    }
    if plant.is_export and not fields.get("objectives") and any(j.due is not None for j in jobs):
        # An order is late once, however many lots it has.
        fields["objectives"] = ["order_tardiness" if any(j.order for j in jobs) else "tardiness"]
    return {"name": name} | {key: value for key, value in fields.items() if value is not None}


def _notify_of_lone_batches(problem: Problem) -> None:
    if not problem.keep_batches:
        return
    batching = {machine.name for machine in problem.machines if machine.runs_batches}
    for job in problem.jobs:
        alone = [k for k, step in enumerate(job.operations, 1) if batching.isdisjoint(step.times)]
        if 0 < len(alone) < len(job.operations):
            names = listing(map(repr, job.operations[alone[0] - 1].times))
            notify(
                f"keep_batches keeps a batch together at every step, but step "
                f"{job.label_of(alone[0])} of job {job.name!r} is on {names}, which takes one job "
                "at a time. So such jobs share no batch at all. Give it a capacity, or set no."
            )
            return
