"""From grids to a problem."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from typing import Any

from batchshop.core.errors import InputError, brief, listing, suggest
from batchshop.core.problem.limits import require_within_limits
from batchshop.core.problem.shop import Problem
from batchshop.instances.files import text_of
from batchshop.instances.notices import notify
from batchshop.instances.tables.clocks import settle_times
from batchshop.instances.tables.grids import Grid, parse_csv
from batchshop.instances.tables.layouts import (
    DISPATCH,
    ORDERS,
    PROBLEM_LAYOUTS,
    READ_ME,
    Layout,
    squeezed,
)
from batchshop.instances.tables.notation import UNITS, Notation
from batchshop.instances.tables.orders import agreed, jobs_in, machines_in
from batchshop.instances.tables.sheets import (
    Faults,
    Row,
    Sheet,
    header_row,
    parse_cell,
    read_sheets,
)

_SETTINGS = ("name", "objectives", "idle_until", "keep_batches", "starts_at", "time_unit")
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def parse_csv_problem(data: bytes, name: str) -> Problem:
    return problem_in([parse_csv(text_of(data), ORDERS.known_count)], name)


def parse_workbook_problem(data: bytes, name: str) -> Problem:
    from batchshop.instances.tables.workbooks import parse_workbook

    return problem_in(parse_workbook(data), name)


def problem_in(grids: Sequence[Grid], name: str) -> Problem:
    faults = Faults()
    sheets, notation = read_sheets(_identified(grids), faults)
    rows = defaultdict(list, {title: sheet.rows for title, sheet in sheets.items()})
    require_within_limits(options=len(rows["Orders"]))
    if not rows["Orders"]:
        faults.raise_any()
        raise InputError(
            "there are no orders under the header. Add a row per job, step and machine."
        )
    settings: dict[str, Any] = {"name": name} | _settings(rows["Settings"], notation)
    zero = _zero(settings, rows["Orders"])
    zero, unit = settle_times(sheets.values(), zero, settings.get("time_unit"))
    settings["time_unit"] = unit
    if zero:
        settings.setdefault("starts_at", zero.isoformat())
    _require_one_unit_of_size(sheets, faults)
    jobs, machines = jobs_in(rows["Orders"]), machines_in(rows)
    faults.raise_any()
    return Problem(machines, jobs, **settings)


def _identified(grids: Sequence[Grid]) -> dict[str, tuple[Grid, Layout]]:
    """Sheets go by their names, and the orders also by their header."""
    grids = [grid for grid in grids if any(cell is not None for row in grid.rows for cell in row)]
    if any(DISPATCH.is_named(grid.name) for grid in grids):
        raise InputError("this is a plan. Give a problem here.")
    found = {}
    for layout in PROBLEM_LAYOUTS:
        own = [grid for grid in grids if layout.is_named(grid.name)]
        if layout is ORDERS and not own:
            own = [grid for grid in grids if _has_orders(grid)] or grids[:1]
        if len(own) > 1:
            names = listing(repr(grid.name) for grid in own)
            raise InputError(
                f"the sheets {names} may each be {layout.names[0]!r}. Give one that name, "
                "and the rest others."
            )
        if own:
            found[layout.names[0]] = own[0], layout
            grids = [grid for grid in grids if grid is not own[0]]
    if "Orders" not in found:
        raise InputError("the workbook is empty. See `batchshop template orders.xlsx`.")
    if unused := [repr(grid.name) for grid in grids if grid.name != READ_ME]:
        known = ", ".join(layout.names[0] for layout in PROBLEM_LAYOUTS)
        notify(f"these sheets are not used: {listing(unused)}. The known ones are {known}.")
    return found


def _has_orders(grid: Grid) -> bool:
    top = header_row(grid, ORDERS)
    return top is not None and set(ORDERS.required_columns) <= set(
        map(ORDERS.column_named, grid.rows[top])
    )


def _settings(rows: Sequence[Row], notation: Notation) -> dict[str, Any]:
    names, settings = {squeezed(name).rstrip("s"): name for name in _SETTINGS}, {}
    for row in (row for row in rows if row.has("setting") and row.get("value") is not None):
        name = names.get(squeezed(row.get("setting")).rstrip("s"))
        if name is None:
            row.blame(
                "setting",
                f"{brief(row.get('setting'))} is unknown. {suggest(row.get('setting'), _SETTINGS)}",
            )
        elif name in settings:
            row.blame("setting", f"{name} is set twice. Keep one.")
        else:
            try:
                settings[name] = _setting(name, row.get("value"), notation)
            except InputError as error:
                row.blame("value", str(error))
    return settings


def _setting(name: str, cell: object, notation: Notation) -> object:
    if name == "starts_at":
        with suppress(TypeError, ValueError):
            return datetime.fromisoformat(cell) and cell  # type: ignore[arg-type]
        if isinstance(moment := notation.moment(cell), datetime):
            return moment.isoformat()
        raise InputError(f"found {brief(cell)}. Give a date such as 2027-03-04 06:00.")
    text = str(parse_cell(cell, "text", notation))
    choices: dict[str, Any] | None = {"keep_batches": _TRUTHS, "time_unit": UNITS}.get(name)  # type: ignore[assignment]
    if choices and text.lower() not in choices:
        raise InputError(f"found {brief(text)}. {suggest(text, choices)}")
    if name == "objectives":
        return text.split(", ") if ", " in text else text.split(",")
    return choices[text.lower()] if choices else text


def _zero(settings: dict[str, Any], orders: Sequence[Row]) -> datetime | None:
    for row in orders:
        if not isinstance(row.get("starts_at"), datetime | None):
            row.blame("starts_at", "this is no date. Give one such as 2027-03-04 06:00.")
            row.values["starts_at"] = None
    zero = agreed(orders, "starts_at", "the plan").get("starts_at")
    if "starts_at" not in settings:
        return zero
    if zero and zero != datetime.fromisoformat(settings["starts_at"]):
        row = next(row for row in orders if row.get("starts_at"))
        row.blame("starts_at", "the settings give another date. Keep one.")
    return datetime.fromisoformat(settings["starts_at"])


def _require_one_unit_of_size(sheets: dict[str, Sheet], faults: Faults) -> None:
    titles = ((s.units.get(column), s) for s in sheets.values() for column in ("size", "capacity"))
    if len(units := {unit: sheet for unit, sheet in titles if unit}) > 1:
        place = list(units.values())[-1].within("the header")
        faults.add(place, f"sizes and capacities are in {listing(map(repr, units))}. Use one unit.")
