"""Cells that complete others: a time of day beside its date, and rows of hours under a machine."""

import re
from dataclasses import replace
from datetime import date, datetime, time, timedelta

from batchshop.instances.tables.cells.grids import Timed
from batchshop.instances.tables.columns.sheets import Cells, Sheet, cell_at, is_no_value, with_cell
from batchshop.instances.tables.vocabulary.kinds import MACHINES
from batchshop.instances.tables.vocabulary.layouts import stem_of

_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d)?( ?[ap]m)?", re.IGNORECASE)
_DAY = re.compile(r"[^:]*\d[./ -]+\w+[./, -]+\d+")


def is_clock(cell: object) -> bool:
    is_short = isinstance(cell, timedelta) and cell <= timedelta(days=1)
    return is_short or isinstance(cell, time) or bool(_CLOCK.fullmatch(str(cell)))


def _is_day(cell: object) -> bool:
    if isinstance(cell, date):
        return not isinstance(cell, datetime) or cell.time() == time()
    return isinstance(cell, str) and bool(_DAY.fullmatch(cell))


def with_times_of_day(sheet: Sheet) -> Sheet:
    """As 'Due date' and 'Due time', or any two titles that both name a moment's column."""
    for column in (name for name, own in sheet.kinds.items() if own.kind == "moment"):
        header, claim = sheet.header, sheet.header.claims[column]
        stem = stem_of(header.shown(claim.position))
        twins = {stem.replace("date", "time"), stem.replace("time", "date")} - {stem}
        rivals = [k for k, name in header.clashes if name == column] + [
            k
            for k in header.unknown
            if stem_of(header.shown(k)) in twins
            or column in sheet.layout.columns_in([header.titles[k]])
        ]
        cells = {k: list(sheet.cells_at(k)) for k in (claim.position, *rivals) if rivals}
        days, clocks = (
            [k for k, own in cells.items() if own and all(map(test, own))]
            for test in (_is_day, is_clock)
        )
        if len(days) == len(clocks) == 1 and claim.position in (*days, *clocks):
            header = replace(
                header.having(column, claim._replace(position=days[0])),
                clashes=[clash for clash in header.clashes if clash[0] not in (*days, *clocks)],
                explained=header.explained | {clocks[0]},
            )
            body = [(n, _combined(own, days[0], clocks[0])) for n, own in sheet.body]
            sheet = replace(sheet, header=header, body=body)
    return sheet


def with_shared_date(sheet: Sheet) -> Sheet:
    """One column `date` for a start and an end."""
    if "date" not in (claims := sheet.header.claims):
        return sheet
    ends = [claims[column].position for column in ("start", "end") if column in claims]

    def dated(cells: Cells) -> Cells:
        day = cell_at(cells, claims["date"].position)
        for k in (k for k in ends if _is_day(day) and is_clock(cell_at(cells, k))):
            cells = _combined([*with_cell(cells, k, day), cell_at(cells, k)], k, len(cells))[:-1]
        return cells

    return replace(sheet, body=[(number, dated(cells)) for number, cells in sheet.body])


def _combined(cells: Cells, at_day: int, at_clock: int) -> Cells:
    day, clock = cell_at(cells, at_day), cell_at(cells, at_clock)
    if clock is None or is_no_value(clock):
        return cells
    if day is None or is_no_value(day):
        return with_cell(cells, at_day, clock)
    if isinstance(day, date) and isinstance(clock, timedelta):
        return with_cell(
            cells,
            at_day,
            Timed.combine(day, time()) + min(clock, datetime.max - Timed.combine(day, time())),
        )
    clock = "24:00" if clock == timedelta(days=1) else clock
    return with_cell(
        cells, at_day, f"{f'{day:%Y-%m-%d}' if isinstance(day, date) else day} {clock}"
    )


def with_machines_repeated(sheet: Sheet) -> Sheet:
    """A system that lists a machine's hours in several rows names it only in the first."""
    if sheet.layout is not MACHINES or not {"machine", "from"} <= set(sheet.columns):
        return sheet
    claims, body, above = sheet.header.claims, [], None
    others = [
        own.position for column, own in claims.items() if column not in ("from", "to", "days")
    ]
    for number, cells in sheet.body:
        if all(cell_at(cells, k) is None for k in others) and cell_at(
            cells, claims["from"].position
        ):
            cells = with_cell(cells, claims["machine"].position, above)
        above = cell_at(cells, claims["machine"].position)
        body.append((number, cells))
    return replace(sheet, body=body)
