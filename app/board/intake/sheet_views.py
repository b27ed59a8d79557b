"""Each sheet and column as the screen shows it, with the line of the profile that corrects it."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import time, timedelta
from itertools import islice
from typing import Any

from batchshop.board.intake.choices import Choice, choice_for, kind_of, meanings_for, words_for
from batchshop.core.spelling import folded
from batchshop.instances.tables.cells.grids import Grid
from batchshop.instances.tables.columns.declarations import columns_called, line_for
from batchshop.instances.tables.columns.headers import DETAIL, Renamed, is_blank, original
from batchshop.instances.tables.columns.sheets import Cells, Sheet, cell_at, letters, text_in
from batchshop.instances.tables.drafting.sources import Source
from batchshop.instances.tables.profiles import LONE_TABLE, UNUSED, Profile
from batchshop.instances.tables.vocabulary.columns import CAPACITY
from batchshop.instances.tables.vocabulary.kinds import MACHINES
from batchshop.instances.tables.vocabulary.units import TIME_UNITS, size_unit_of, split_rate

View = dict[str, Any]
_SAMPLES, _LONGEST_SAMPLE, _MOST_WORDS, _MOST_COLUMNS, _ROWS_SEEN = 3, 40, 30, 300, 5000


def sheet_views(grids: Sequence[Grid], sheets: Sequence[Sheet], profile: Profile) -> list[View]:
    by_name = {sheet.grid.name: sheet for sheet in sheets}
    filled = (grid for grid in grids if not all(is_blank(c) for row in grid.rows for c in row))
    return [_view(grid, by_name.get(grid.name), sheets, profile) for grid in filled]


def _view(grid: Grid, sheet: Sheet | None, sheets: Sequence[Sheet], profile: Profile) -> View:
    name, (titles, body) = grid.name or LONE_TABLE, _table_in(grid, sheet)
    headed = sheet if sheet and titles is sheet.header.titles else None
    is_matrix, columns = bool(sheet and sheet.grid.numbers), []
    for k in islice((k for k, title in enumerate(titles) if not is_blank(title)), _MOST_COLUMNS):
        title, cells = original(titles[k]), [cell_at(row, k) for row in body[:_ROWS_SEEN]]
        view: View = {"letter": letters(k), "title": title, "samples": _samples(cells)}
        if sheet:
            view |= _meaning(headed, k, cells, profile) if headed else _unknown()
            if sheet.layout is MACHINES:
                view["extras"].append(choice_for(CAPACITY + title, sheet)._asdict())
            # Neither a matrix's titles nor those that a default has added are in the file.
            is_added = headed and headed.top is not None and k >= len(sheet.grid.rows[headed.top])
            line = line_for(("columns", name, title), profile, [grid])
            view["line"] = None if is_matrix or is_added else line
        columns.append(view)
    return {
        "name": name,
        "line": line_for(("sheets", name), profile, [grid]),
        "kind": kind_of(sheet.layout) if sheet else UNUSED,
        "rows": len(body),
        "columns": columns,
        "meanings": [own._asdict() for own in meanings_for(sheet, sheets)] if sheet else [],
    }


def _table_in(grid: Grid, sheet: Sheet | None) -> tuple[Cells, Sequence[Cells]]:
    """Return the titles, and the rows as they were before the profile's words and defaults."""
    if sheet and sheet.grid.numbers:
        return sheet.header.titles, [cells for _, cells in sheet.body]
    if sheet and sheet.top is not None and not _has_a_stray_header(grid, sheet):
        return sheet.header.titles, [grid.rows[number - 1] for number, _ in sheet.body]
    source = Source(grid)
    return source.header, source.body


def _has_a_stray_header(grid: Grid, sheet: Sheet) -> bool:
    """Under unknown titles, a row with a known word in it is taken for the header."""
    is_declared = any(isinstance(title, Renamed) for title in sheet.header.titles)
    is_lacking = not is_declared and sheet.layout.unmet(sheet.columns)
    return bool(is_lacking) and Source(grid).header is not grid.rows[sheet.top or 0]


def _unknown() -> View:
    return {"meaning": DETAIL, "unit": "", "extras": [], "words": [], "known_words": ()}


def _meaning(sheet: Sheet, position: int, cells: Cells, profile: Profile) -> View:
    header, view = sheet.header, _unknown()
    claimed = {claim.position: name for name, claim in header.claims.items()}
    if column := claimed.get(position) or dict(header.clashes).get(position):
        unit = header.unit_of(column) if position in claimed else ""
        choice = choice_for(column, sheet, unit)
        view |= {"meaning": choice.value, "unit": _unit(unit, choice), "extras": [choice._asdict()]}
        if position in claimed:
            view |= _words(sheet, column, cells, profile)
    elif isinstance(title := header.titles[position], Renamed) and title != DETAIL:
        # It completes another column, as a time does its date, or this kind of sheet lacks it.
        view |= {"meaning": str(title), "extras": [Choice(str(title), str(title))._asdict()]}
    return view


def _unit(unit: str, choice: Choice) -> str:
    """A title's own spelling, such as 'hrs', gives way to that of the choices."""
    amount, per = split_rate(unit)
    spellings = [unit, f"{size_unit_of(amount)}/{TIME_UNITS.get(per)}"]
    spellings += TIME_UNITS.get(amount, ""), size_unit_of(amount) or ""
    known = {own.casefold(): own for own in choice.units}
    return next((known[own] for own in spellings if own in known), unit * bool(known))


def _words(sheet: Sheet, column: str, cells: Cells, profile: Profile) -> View:
    tables = [name for name in profile.words if column in columns_called(name, sheet)]
    known = words_for(column, sheet.kinds[column])
    if not (known or tables):
        return {}
    said = {folded(word): (name, word) for name in tables for word in profile.words[name]}
    table, words = next(iter(tables), sheet.header.title_of(column)), []
    for text in islice(_distinct(cells), _MOST_WORDS):
        name, word = said.get(folded(text), (table, text))
        value = profile.words.get(name, {}).get(word)
        words.append({"word": text, "line": ("words", name, word), "value": value})
    return {"words": words, "known_words": known}


def _distinct(cells: Iterable[object]) -> Iterator[str]:
    return iter(dict.fromkeys(text_in(cell) for cell in cells if cell is not None))


def _samples(cells: Cells) -> list[str]:
    texts = islice(_distinct(map(_as_seen, cells)), _SAMPLES)
    return [text[:_LONGEST_SAMPLE] + "…" * (len(text) > _LONGEST_SAMPLE) for text in texts]


def _as_seen(cell: object) -> object:
    if isinstance(cell, time | timedelta):
        return str(cell).removesuffix(":00")
    return float(f"{cell:.10g}") if isinstance(cell, float) else cell
