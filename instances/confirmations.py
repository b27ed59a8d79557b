"""Reads the floor's confirmations from a file of their own."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from batchshop.core.booking import Booking
from batchshop.core.errors import InputError, listing
from batchshop.core.problem.shop import Problem
from batchshop.instances.files import read_bytes, text_of
from batchshop.instances.formats import grids_in_workbook, handler_for
from batchshop.instances.notices import notify
from batchshop.instances.tables.cells.grids import Grid, parse_csv
from batchshop.instances.tables.columns import declarations
from batchshop.instances.tables.columns.book import confirmations_sheet
from batchshop.instances.tables.columns.headers import columns_of, is_blank
from batchshop.instances.tables.columns.reports import Reports
from batchshop.instances.tables.columns.settings import habits_in, said_in
from batchshop.instances.tables.profiles import Profile
from batchshop.instances.tables.records.bookings import bookings_in
from batchshop.instances.tables.vocabulary.confirmations import CONFIRMATIONS

# Among an export's sheets, one with no times could as well confirm sales orders.
_OWN_FILE = replace(CONFIRMATIONS, needs=("job lot", "start end quantity"))


def grids_in(path: Path) -> list[Grid]:
    def table(data: bytes) -> list[Grid]:
        return [parse_csv(text_of(data), CONFIRMATIONS.known_count)]

    readers = dict.fromkeys((".csv", ".tsv", ".txt"), table)
    books = dict.fromkeys((".xlsx", ".xlsm", ".xls", ".ods"), grids_in_workbook)
    return handler_for(path, {**readers, **books})(read_bytes(path))


def bookings_among(
    grids: Sequence[Grid], name: str, problem: Problem, columns: Mapping[str, str], profile: Profile
) -> list[Booking]:
    """The profile's lines for a sheet of confirmations hold, and those for the file's `name`."""
    grids = [grid for grid in grids if not all(is_blank(c) for row in grid.rows for c in row)]
    grids = [declarations.as_confirmations(grid, name, profile, columns) for grid in grids]
    named = [grid for grid in grids if CONFIRMATIONS.is_named(grid.kind or grid.name)]
    fitting = (
        named or [g for g in grids if not _OWN_FILE.unmet(columns_of(g, _OWN_FILE))] or grids[:1]
    )
    if len(fitting) != 1:
        names = listing(repr(grid.name) for grid in fitting)
        fault = f"the sheets {names} may each hold them" if fitting else "the workbook is empty"
        raise InputError(f"{fault}. Put the confirmations on one sheet called Confirmations.")
    reports = Reports()
    try:
        sheet = confirmations_sheet(fitting[0], _OWN_FILE, profile, reports)
        reports.raise_any()
        bookings = bookings_in(sheet, problem, habits_in(said_in([], profile, reports), reports))
        reports.raise_any()
    finally:
        reports.notify()
    if not bookings:
        notify("there are no rows under the header, so nothing is confirmed.")
    return bookings
