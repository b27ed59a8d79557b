"""From grids to a problem: sheets, scales, machines, orders and lots, then hours and prices."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from batchshop.core.errors import InputError, listing
from batchshop.core.problem.limits import require_within_limits
from batchshop.core.problem.shop import Problem
from batchshop.instances.notices import notify
from batchshop.instances.tables.calendars.hours import Hours
from batchshop.instances.tables.calendars.periods import require_periods
from batchshop.instances.tables.calendars.staff import Staff
from batchshop.instances.tables.calendars.tariffs import tariff_in
from batchshop.instances.tables.cells.grids import Grid
from batchshop.instances.tables.cells.notation import Notation
from batchshop.instances.tables.columns.identifying import identified, renamed
from batchshop.instances.tables.columns.sheets import Faults, Sheet, parse_sheets, text_in
from batchshop.instances.tables.records.scales import settle_amounts, settle_clock
from batchshop.instances.tables.records.settings import PROBLEM_SETTINGS, date_text, settings_in
from batchshop.instances.tables.records.tools import keep_unlisted_tools_as_details
from batchshop.instances.tables.shops.details import notify_of_unused
from batchshop.instances.tables.shops.setups import mark_forbidden
from batchshop.instances.tables.shops.shops import reach_of, shop_in
from batchshop.instances.tables.shops.steps import settle_steps
from batchshop.instances.tables.vocabulary.kinds import RESOURCES, SETUPS, TOOLS


class Hints(NamedTuple):
    """What the user adds to a file: the meanings of its titles, and the date of time 0."""

    columns: Mapping[str, str] | None = None
    starts_at: object = None


class Reading(NamedTuple):
    problem: Problem
    sheets: Sequence[Sheet] = ()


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
    machines, jobs, roster, resources = shop = shop_in(sheets[0], rows, settings, is_export)
    require_periods(
        [row for kind in ("Windows", "Downtime", "Machines") for row in rows[kind]], clock
    )
    staff = Staff(rows, resources, roster, clock)
    joins = settings.get("join_windows")
    hours = Hours(rows, roster, clock, bool(rows["Routings"]) if joins is None else joins)
    reach = reach_of(rows, settings.get("plan_until"), clock, shop, hours, staff)
    machines = [hours.given_to(machine, reach) for machine in machines]
    staffed = staff.resources(reach)
    tariff = tariff_in(rows["Tariff"], clock, reach)
    faults.raise_any()
    if is_export and not settings.get("objectives") and any(job.due is not None for job in jobs):
        settings["objectives"] = ["tardiness"]
    fields = {key: settings[key] for key in PROBLEM_SETTINGS if settings.get(key) is not None}
    problem = Problem(machines, jobs, resources=staffed, tariff=tariff, **fields)
    _notify_of_lone_batches(problem)
    return Reading(problem, sheets)


def _sheets(grids: Sequence[Grid], faults: Faults) -> list[Sheet]:
    """A resource's name may title a column of the other sheets."""
    found = identified(grids)
    first = {
        id(grid): Sheet(grid, layout, faults)
        for grid, layout in found
        if layout in (RESOURCES, TOOLS)
    }
    names = [text_in(row.get("resource")) for sheet in first.values() for row in sheet.rows]
    sheets = [first.get(id(grid)) or Sheet(grid, layout, faults, names) for grid, layout in found]
    require_within_limits(options=len(sheets[0].rows))
    for sheet in sheets:
        keep_unlisted_tools_as_details(sheet, names)
        if sheet.layout is SETUPS:
            mark_forbidden(sheet)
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
