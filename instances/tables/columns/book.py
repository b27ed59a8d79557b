"""The second stage as a whole: from grids to parsed rows."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from batchshop.core.errors import InputError, brief
from batchshop.core.problem.limits import require_within_limits
from batchshop.instances.notices import notify
from batchshop.instances.tables.cells.date_texts import likely_years
from batchshop.instances.tables.cells.grids import Grid
from batchshop.instances.tables.cells.notation import Notation
from batchshop.instances.tables.columns import companions, declarations, doubts, unused
from batchshop.instances.tables.columns.identifying import Found, identified
from batchshop.instances.tables.columns.reports import Reports, setting
from batchshop.instances.tables.columns.rows import Row, notation_of, rows_of
from batchshop.instances.tables.columns.settings import Settings, habits_in, said_in, settings_of
from batchshop.instances.tables.columns.sheets import Sheet, sheet_of, text_in
from batchshop.instances.tables.profiles import Profile
from batchshop.instances.tables.vocabulary.confirmations import CONFIRMATIONS
from batchshop.instances.tables.vocabulary.kinds import RESOURCES, SETTINGS, TOOLS
from batchshop.instances.tables.vocabulary.layouts import Layout
from batchshop.instances.tables.vocabulary.settings import (
    DAY_FIRST,
    MONTH_FIRST,
    NUMBERINGS,
    YEAR_FIRST,
)
from batchshop.instances.tables.vocabulary.systems import System, system_of


@dataclass(frozen=True)
class Book:
    sheets: Sequence[Sheet]
    """The orders come first."""
    rows: Sequence[Row]
    settings: Settings
    notation: Notation
    system: System | None
    is_export: bool
    reports: Reports
    confirmations: Sheet | None = None
    """Its cells are parsed once the problem is known."""
    habits: Mapping[str, str] = field(default_factory=dict)
    """What the settings say of dates and numbers."""

    def rows_of(self, *layouts: Layout) -> list[Row]:
        names = {layout.name for layout in layouts}
        return [row for row in self.rows if row.sheet.layout.name in names]


def book_of(
    grids: Sequence[Grid],
    profile: Profile,
    flags: Mapping[str, str],
    starts_at: object,
    reports: Reports,
    spare_flags: Collection[str] = (),
) -> Book:
    sheets, booked, system = headed_sheets(grids, profile, flags, reports, spare_flags)
    is_export = _is_export(sheets)
    for sheet in sheets:
        unused.notify_of_unused(sheet, is_export)
        unused.notify_of_hidden(sheet)
    if not (all(list(map(unused.is_readable, sheets))) and unused.has_times_and_places(sheets)):
        if profile == Profile():
            reports.fault(
                "", "to say all that once, draft a profile: batchshop describe EXPORT --draft"
            )
        reports.raise_any()
    said = said_in([sheet for sheet in sheets if sheet.layout is SETTINGS], profile, reports)
    notation = notation_of(sheets, habits := habits_in(said, reports))
    sheets = [doubts.with_steps(doubts.without_misfits(s, notation), notation) for s in sheets]
    rows = [row for sheet in sheets for row in rows_of(sheet, notation)]
    for sheet in (sheet for sheet in sheets if is_export and not sheet.body):
        notify(f"{sheet.within('the header')} has no rows under it.")
    if not rows or rows[0].sheet is not sheets[0]:
        reports.raise_any()
        raise InputError(
            "there are no orders under the header. Add a row per job, step and machine."
        )
    settings = settings_of(said, starts_at, notation, reports)
    for sheet in sheets:
        doubts.report_guessed_meanings(sheet)
        _report_guessed_habits(sheet, notation, settings)
    return Book(
        sheets,
        rows,
        settings,
        notation,
        system,
        is_export,
        reports,
        next(iter(booked), None),
        habits,
    )


def headed_sheets(
    grids: Sequence[Grid],
    profile: Profile,
    flags: Mapping[str, str],
    reports: Reports,
    spare_flags: Collection[str] = (),
) -> tuple[list[Sheet], list[Sheet], System | None]:
    """Return the problem's sheets and any of confirmations, even if they lack needed columns."""
    found = identified(declarations.declared(grids, profile, flags, spare_flags))
    booked = [
        confirmations_sheet(g, own, profile, reports) for g, own in found if own is CONFIRMATIONS
    ]
    sheets = _sheets([own for own in found if own[1] is not CONFIRMATIONS], profile, reports)
    system = system_of(s.header.shown(k) for s in sheets for k in range(len(s.header.titles)))
    sheets = [doubts.keyed_as_named(doubts.as_in_system(own, system), sheets) for own in sheets]
    sheets = [doubts.without_other_programmes(sheet, sheets) for sheet in sheets]
    sheets = [companions.with_machines_repeated(companions.with_times_of_day(s)) for s in sheets]
    return sheets, booked, system


def confirmations_sheet(grid: Grid, layout: Layout, profile: Profile, reports: Reports) -> Sheet:
    sheet = sheet_of(grid, layout, reports)
    sheet = declarations.with_defaults(declarations.with_words(sheet, profile), profile)
    sheet = companions.with_shared_date(companions.with_times_of_day(sheet))
    unused.notify_of_unused(sheet, is_export=True)
    unused.notify_of_hidden(sheet)
    unused.is_readable(sheet)
    return sheet


def _sheets(found: Found, profile: Profile, reports: Reports) -> list[Sheet]:
    """A resource's name may title a column of the other sheets."""
    first = {
        id(grid): sheet_of(grid, layout, reports)
        for grid, layout in found
        if layout in (RESOURCES, TOOLS)
    }
    names = [text_in(cell) for sheet in first.values() for cell in sheet.cells_under("resource")]
    sheets = [first.get(id(grid)) or sheet_of(grid, own, reports, names) for grid, own in found]
    require_within_limits(options=len(sheets[0].body))
    sheets = [
        declarations.with_defaults(declarations.with_words(sheet, profile), profile)
        for sheet in sheets
    ]
    declarations.notify_of_idle_lines(sheets, profile)
    return [doubts.without_unlisted_tools(sheet, names) for sheet in sheets]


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


def _report_guessed_habits(sheet: Sheet, notation: Notation, settings: Settings) -> None:
    for column in (c for c, own in sheet.kinds.items() if own.kind in ("moment", "days", "period")):
        texts = list(dict.fromkeys(map(text_in, sheet.cells_under(column))))
        place, years = sheet.place(None, column), [likely_years(text) for text in texts]
        short = [text for text, own in zip(texts, years, strict=True) if own]
        if short and all(own[0] for own in years if own) and not settings.date_order:
            order = MONTH_FIRST if notation.is_day_first is False else DAY_FIRST
            order = YEAR_FIRST if notation.is_year_first else order
            what = f"dates such as {brief(short[0])} are read with the {order}."
            sheet.reports.guess(place, what, setting("date order"), order)
        is_numbered = any(re.fullmatch(r"\d(\W+\d)*", text) for text in texts)
        if column == "days" and is_numbered and not settings.weekdays:
            what = "day 1 is taken for Monday."
            sheet.reports.guess(place, what, setting("weekdays"), NUMBERINGS[0])
