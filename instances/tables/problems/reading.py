"""From grids to a problem: sheets, scales, machines, orders and lots, then hours and prices."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from batchshop.core.errors import InputError, listing
from batchshop.core.problem.limits import require_within_limits
from batchshop.core.problem.shop import Job, Machine, Problem
from batchshop.instances.notices import notify
from batchshop.instances.tables.clocks import Clock
from batchshop.instances.tables.erp.centres import Roster
from batchshop.instances.tables.erp.horizon import time_at_most, time_needed
from batchshop.instances.tables.erp.lots import lots_of
from batchshop.instances.tables.erp.reach import Reach
from batchshop.instances.tables.erp.routings import joined_rows
from batchshop.instances.tables.erp.shifts import Window
from batchshop.instances.tables.facts import Rows
from batchshop.instances.tables.grids import Grid
from batchshop.instances.tables.notation import Notation
from batchshop.instances.tables.problems.details import notify_of_unused
from batchshop.instances.tables.problems.identifying import identified, renamed
from batchshop.instances.tables.problems.jobs import OrderBuilder
from batchshop.instances.tables.problems.layouts import RESOURCES
from batchshop.instances.tables.problems.machines import machines_in, with_setups
from batchshop.instances.tables.problems.scales import settle_amounts, settle_clock
from batchshop.instances.tables.problems.settings import PROBLEM_SETTINGS, date_text, settings_in
from batchshop.instances.tables.problems.steps import settle_steps
from batchshop.instances.tables.rules.hours import Hours
from batchshop.instances.tables.rules.resources import Resources
from batchshop.instances.tables.rules.tariffs import tariff_in
from batchshop.instances.tables.sheets import Faults, Sheet, parse_sheets, text_in
from batchshop.instances.tables.units import SECONDS


class Hints(NamedTuple):
    """What the user adds to a file: the meanings of its titles, and the date of time 0."""

    columns: Mapping[str, str] | None = None
    starts_at: object = None


class Reading(NamedTuple):
    problem: Problem
    sheets: Sequence[Sheet] = ()


class _Shop(NamedTuple):
    machines: list[Machine]
    jobs: list[Job]
    roster: Roster
    resources: Resources


def problem_in(grids: Sequence[Grid], name: str, hints: Hints) -> Reading:
    faults = Faults()
    sheets = _sheets(renamed(grids, hints.columns) if hints.columns else grids, faults)
    rows: dict[str, list[Any]] = defaultdict(list)
    notation, is_export = parse_sheets(sheets), _is_export(sheets)
    for sheet in sheets:
        rows[sheet.layout.name] += sheet.rows
        settle_steps(sheet, notation)
        notify_of_unused(sheet, is_export)
        _notify_of_hidden(sheet)
        if is_export and not sheet.rows and not sheet.layout.unmet(sheet.columns):
            notify(f"{sheet.within('the header')} has no rows under it.")
    if not rows["Orders"] or any(sheet.layout.unmet(sheet.columns) for sheet in sheets):
        faults.raise_any()
        raise InputError(
            "there are no orders under the header. Add a row per job, step and machine."
        )
    settings: dict[str, Any] = settings_in(rows["Settings"], notation) | _start(hints, notation)
    settings["name"] = name if settings.get("name") is None else settings["name"]
    settle_amounts(sheets, settings)
    clock = settle_clock(sheets, rows, settings, is_export)
    machines, jobs, roster, resources = shop = _shop(sheets[0], rows, settings, is_export)
    joins = settings.get("join_windows")
    hours = Hours(rows, roster, clock, bool(rows["Routings"]) if joins is None else joins)
    reach = _reach(rows, settings.get("plan_until"), clock, shop, hours)
    machines = [machine.replace(available=hours.of(machine, reach)) for machine in machines]
    tariff = tariff_in(rows["Tariff"], clock, reach)
    faults.raise_any()
    if is_export and not settings.get("objectives") and any(job.due is not None for job in jobs):
        settings["objectives"] = ["tardiness"]
    fields = {key: settings[key] for key in PROBLEM_SETTINGS if settings.get(key) is not None}
    problem = Problem(machines, jobs, resources=resources.listed, tariff=tariff, **fields)
    _notify_of_lone_batches(problem)
    return Reading(problem, sheets)


def _sheets(grids: Sequence[Grid], faults: Faults) -> list[Sheet]:
    """A resource's name may title a column of the other sheets."""
    found = identified(grids)
    first = {id(grid): Sheet(grid, layout, faults) for grid, layout in found if layout is RESOURCES}
    names = [text_in(row.get("resource")) for sheet in first.values() for row in sheet.rows]
    sheets = [first.get(id(grid)) or Sheet(grid, layout, faults, names) for grid, layout in found]
    require_within_limits(options=len(sheets[0].rows))
    return sheets


def _is_export(sheets: Sequence[Sheet]) -> bool:
    """Whether the orders leave their steps, times, sizes or machines to be looked up."""
    orders, others = sheets[0].columns, {sheet.layout.name: sheet.columns for sheet in sheets[1:]}
    has_centres = {"machine", "work_centre"} <= set(others.get("Machines", ()))
    return (
        "Routings" in others
        or "piece_size" in orders
        or ("Parts" in others and "quantity" in orders)
        or ("Recipes" in others and "time" not in orders)
        or (has_centres and "machine" not in orders)
    )


def _start(hints: Hints, notation: Notation) -> dict[str, str]:
    if hints.starts_at is None:
        return {}
    if str(hints.starts_at).strip().lower() == "now":
        return {"starts_at": datetime.now().isoformat(timespec="minutes")}
    try:
        return {"starts_at": date_text(hints.starts_at, notation)}
    except InputError as error:
        raise InputError(f"the plan's start: {error}") from None


def _shop(
    orders: Sheet, rows: Mapping[str, Rows], settings: dict[str, Any], is_export: bool
) -> _Shop:
    resources = Resources(rows["Resources"], settings.get("peak_power"), settings["power_unit"])
    settings["power_unit"] = resources.power_unit
    for kind in ("Orders", "Routings", "Recipes", "Machines", "Uses"):
        resources.name_uses(rows[kind])
    steps = joined_rows(rows)
    places = [*rows["Orders"], *rows["Routings"], *rows["Recipes"]]
    roster = Roster(rows["Machines"], places)
    machines = machines_in(rows, places, roster, resources)
    capacities = {machine.name: machine.capacity for machine in machines}
    builder = OrderBuilder(orders, roster, resources, capacities, is_export)
    jobs = lots_of(builder.orders_in(steps, settings["size_unit"]), capacities, not is_export)
    if is_export and rows["Machines"] and roster.rows:
        roster.review(
            capacities, {name for job in jobs for step in job.operations for name in step.times}
        )
    machines = with_setups([m for m in machines if m.name in roster.rows], jobs, rows, roster)
    return _Shop(*resources.with_peaks(machines, jobs), roster, resources)


def _reach(
    rows: Mapping[str, Rows], until: str | None, clock: Clock, shop: _Shop, hours: Hours
) -> list[Window]:
    if not shop.jobs or not (
        any(rows[kind] for kind in ("Windows", "Downtime", "Tariff"))
        or any(row.values.keys() & {"weekly", "from", "to"} for row in rows["Machines"])
    ):
        return [(0, 0)]
    reach, calendar = Reach(shop.jobs, hours.dates(rows["Tariff"]), clock), clock.calendar
    end = max(0, calendar.time_of(datetime.fromisoformat(until))) if until and calendar else None
    if end is not None and reach.is_near(end):
        return [(0, end)]
    week = SECONDS["w"] / SECONDS[clock.unit] if clock.unit else 0
    weeks = {m.name: hours.repeating(m.name, 2 * week) for m in shop.machines if week}
    needed = time_needed(shop.jobs, shop.machines, shop.resources.listed, weeks, week, reach.stays)
    if end is None:
        return reach.of_work(needed)
    return reach.up_to(end, needed, time_at_most(shop.jobs, shop.machines, weeks, week))


def _notify_of_hidden(sheet: Sheet) -> None:
    if sheet.grid.is_hidden and sheet.rows:
        notify(f"sheet {sheet.grid.name!r} is hidden, but is used. If it should not be, delete it.")
    if hidden := [str(row.number) for row in sheet.rows if row.number in sheet.grid.hidden_rows]:
        notify(
            f"{sheet.within(f'row {listing(hidden)}')}: hidden or filtered out, but used like the "
            "others. To leave a row out, delete it."
        )


def _notify_of_lone_batches(problem: Problem) -> None:
    if not problem.keep_batches:
        return
    batching = {machine.name for machine in problem.machines if machine.capacity is not None}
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
