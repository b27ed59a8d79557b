"""The sheet of settings: the problem's own fields, and how the other sheets are to be read."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from typing import Any

from batchshop.core.errors import InputError, brief, suggest
from batchshop.core.problem.fields import fields_of
from batchshop.core.problem.shop import Problem
from batchshop.instances.tables.cells.notation import Amount, Notation
from batchshop.instances.tables.columns.sheets import Row, parse_cell
from batchshop.instances.tables.records.clocks import date_of_number
from batchshop.instances.tables.records.facts import agreed
from batchshop.instances.tables.vocabulary.layouts import Column
from batchshop.instances.tables.vocabulary.units import (
    POWER_UNITS,
    TIME_UNITS,
    split_unit,
    squeezed,
)

PROBLEM_SETTINGS = {
    field.key: Column(field.unit, field.titles, field.help, field.choices)
    for field in fields_of(Problem)
    if field.unit == "objectives" or (field.shape == "one" and not field.record)
}
READING_SETTINGS = {
    "peak_power": Column(
        "power",
        "peak peak_limit power_limit max_power peak_power_limit",
        "The most that the running machines may draw together.",
    ),
    "join_windows": Column("flag", help="Dated windows that touch count as one."),
    "plan_until": Column("date", "horizon", "How far shifts and prices repeat. Empty: far enough."),
}
ALL_SETTINGS = PROBLEM_SETTINGS | READING_SETTINGS
_BY_TITLE = {
    squeezed(title).rstrip("s"): name
    for name, column in ALL_SETTINGS.items()
    for title in (name, *column.titles.split())
}


def settings_in(rows: Sequence[Row], notation: Notation) -> dict[str, Any]:
    """A setting that is listed, but left empty, is None."""
    settings: dict[str, Any] = {}
    for row in (row for row in rows if row.has("setting")):
        title, unit = split_unit(row.get("setting"))
        name = _BY_TITLE.get(title.rstrip("s"))
        if row.get("value") is None:
            settings |= {name: None} if name and name not in settings else {}
        elif name is None:
            cure = suggest(row.get("setting"), ALL_SETTINGS)
            row.blame("setting", f"{brief(row.get('setting'))} is unknown. {cure}")
        elif settings.get(name) is not None:
            row.blame("setting", f"{name} is set twice. Keep one.")
        else:
            try:
                value = _value(name, row.get("value"), notation)
                is_bare = unit in POWER_UNITS and isinstance(value, int | float)
                settings[name] = Amount(value, unit) if is_bare else value
            except InputError as error:
                row.blame("value", str(error))
    return settings


def _value(name: str, cell: object, notation: Notation) -> Any:
    column = ALL_SETTINGS[name]
    if column.kind == "date":
        return date_text(cell, notation)
    if column.kind == "objectives":
        text = parse_cell(cell, Column("text"), notation)
        return [] if text.lower() == "none" else text.split(", " if ", " in text else ",")
    if name == "time_unit":
        cell = TIME_UNITS.get(str(cell).lower(), cell)
    return parse_cell(cell, column, notation)


def date_text(cell: object, notation: Notation) -> str:
    with suppress(TypeError, ValueError):
        if datetime.fromisoformat(cell):  # type: ignore[arg-type]
            return str(cell)
    moment = notation.moment(cell)
    if date := moment if isinstance(moment, datetime) else date_of_number(moment):
        return date.isoformat()
    raise InputError(f"found {brief(cell)}. Give a date such as 2027-03-04 06:00.")


def stated_zero(settings: dict[str, Any], orders: Sequence[Row]) -> datetime | None:
    for row in (row for row in orders if not isinstance(row.get("starts_at"), datetime | None)):
        row.values["starts_at"] = date_of_number(row.get("starts_at"))
        if not row.get("starts_at"):
            row.blame("starts_at", "this is no date. Give one such as 2027-03-04 06:00.")
    zero = agreed(orders, ["starts_at"], "the plan").get("starts_at")
    if not settings.get("starts_at"):
        return zero
    if zero and zero != datetime.fromisoformat(settings["starts_at"]):
        row = next(row for row in orders if row.get("starts_at"))
        row.blame("starts_at", "the settings give another date. Keep one.")
    return datetime.fromisoformat(settings["starts_at"])
