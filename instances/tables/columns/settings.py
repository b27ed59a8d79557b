"""The settings of a profile and of the sheet Settings, which overrides it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from batchshop.core.errors import InputError, brief, suggest
from batchshop.core.numbers import Number
from batchshop.core.zones import zone_named
from batchshop.instances.tables.cells.books.assembling import EPOCH_1900, epoch_of
from batchshop.instances.tables.cells.notation import Amount, Notation, Span
from batchshop.instances.tables.cells.serial_dates import date_of_number
from batchshop.instances.tables.columns.reports import Reports
from batchshop.instances.tables.columns.rows import parse_cell
from batchshop.instances.tables.columns.sheets import Sheet, cell_at, text_in
from batchshop.instances.tables.profiles import Profile, place_of
from batchshop.instances.tables.vocabulary.layouts import Column
from batchshop.instances.tables.vocabulary.settings import (
    ALL_SETTINGS,
    READING_SETTINGS,
    setting_named,
)
from batchshop.instances.tables.vocabulary.units import POWER_UNITS, TIME_UNITS, split_unit

_HABITS = ("date_order", "decimal_mark", "weekdays")


class Said(NamedTuple):
    """A setting's cell, which is None if it is left empty, and the unit in its title."""

    cell: object
    unit: str
    place: str
    epoch: datetime = EPOCH_1900


@dataclass(frozen=True)
class Settings:
    fields: Mapping[str, Any] = field(default_factory=dict)
    """The problem's own. One that is listed, but left empty, is None."""
    peak_power: Number | Amount | None = None
    join_windows: bool | None = None
    plan_until: str | None = None
    date_order: str | None = None
    decimal_mark: str | None = None
    weekdays: str | None = None
    clock_times: str | None = None
    shift_numbers: str | None = None
    due_at: Number | Span | None = None
    dated_shifts: str | None = None
    priority: str | None = None
    routing: str | None = None
    lots: str | None = None

    def text(self, name: str) -> str | None:
        return value if isinstance(value := self.fields.get(name), str) else None

    @property
    def are_saved(self) -> bool:
        """Only `convert` lists them all, and its sheets mean exactly what they say."""
        return {"name", "idle_until", "keep_batches", "time_unit"} <= self.fields.keys()


def said_in(sheets: Sequence[Sheet], profile: Profile, reports: Reports) -> dict[str, Said]:
    def named(title: str, cell: object, place: str) -> str | None:
        name = setting_named(split_unit(title)[0])
        if name is None and cell is not None:
            reports.fault(place, f"{brief(title)} is unknown. {suggest(title, ALL_SETTINGS)}")
        return name

    stated, listed = {}, dict[str, Said]()
    for title, value in profile.settings.items():
        place = f"the profile, {place_of(('settings', title))}"
        if name := named(title, value, place):
            stated[name] = Said(value, split_unit(title)[1], place)
    for sheet in sheets:
        positions = [sheet.header.claims[own].position for own in ("setting", "value")]
        for number, cells in sheet.body:
            (key, cell), place = (
                (cell_at(cells, k) for k in positions),
                sheet.place(number, "setting"),
            )
            if key is None and cell is not None:
                reports.fault(place, "the cell is empty. Fill it in, or delete the row.")
            elif key is None or not (name := named(text_in(key), cell, place)):
                continue
            elif name not in listed or listed[name].cell is None:
                listed[name] = Said(
                    cell, split_unit(key)[1], sheet.place(number, "value"), epoch_of(sheet.grid)
                )
            elif cell is not None:
                reports.fault(place, f"{name} is set twice. Keep one.")
    return listed | stated | {name: own for name, own in listed.items() if own.cell is not None}


def habits_in(said: Mapping[str, Said], reports: Reports) -> dict[str, str]:
    """Return those that the other cells are parsed by."""
    own = {name: said[name] for name in _HABITS if name in said}
    return {n: v for n, v in _values(own, Notation(None, None, True), reports).items() if v}


def settings_of(
    said: Mapping[str, Said], starts_at: object, notation: Notation, reports: Reports
) -> Settings:
    values = _values(said, notation, reports)
    if str(starts_at).strip().lower() == "now":
        zone = zone_named(values["time_zone"]) if values.get("time_zone") else None
        values["starts_at"] = f"{datetime.now(zone):%Y-%m-%dT%H:%M}"
    elif starts_at is not None:
        try:
            values["starts_at"] = _date_text(starts_at, notation)
        except InputError as error:
            raise InputError(f"the plan's start: {error}") from None
    reading = {name: values.pop(name) for name in READING_SETTINGS if name in values}
    return Settings(values, **reading)


def _values(said: Mapping[str, Said], notation: Notation, reports: Reports) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for name, (cell, unit, place, epoch) in said.items():
        try:
            if ALL_SETTINGS[name].kind == "date":
                cell = date_of_number(cell, epoch) or cell
            value = None if cell is None else _value(name, cell, notation)
            is_bare = unit in POWER_UNITS and isinstance(value, int | float)
            values[name] = Amount(value, unit) if is_bare and value is not None else value
        except InputError as error:
            reports.fault(place, str(error))
    return values


def _value(name: str, cell: object, notation: Notation) -> Any:
    column = ALL_SETTINGS[name]
    if column.kind == "date":
        return _date_text(cell, notation)
    if column.kind == "objectives":
        text = parse_cell(cell, Column("text"), notation)
        return [] if text.lower() == "none" else text.split(", " if ", " in text else ",")
    if name == "time_zone":
        return zone_named(text_in(cell)).key
    if name == "time_unit":
        cell = TIME_UNITS.get(str(cell).lower(), cell)
    return parse_cell(cell, column, notation)


def _date_text(cell: object, notation: Notation) -> str:
    with suppress(TypeError, ValueError):
        if datetime.fromisoformat(cell):  # type: ignore[arg-type]
            return str(cell)
    moment = notation.moment(cell)
    if date := moment if isinstance(moment, datetime) else date_of_number(moment):
        return date.isoformat()
    raise InputError(f"found {brief(cell)}. Give a date such as 2027-03-04 06:00.")
