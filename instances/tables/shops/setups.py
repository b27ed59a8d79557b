"""Changeovers: in rows or as a matrix, between named families or any."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial

from batchshop.core.errors import brief, listing
from batchshop.core.problem.setups import Family
from batchshop.core.problem.shop import ANY_FAMILY, Machine
from batchshop.instances.notices import notify
from batchshop.instances.tables.cells.grids import Grid
from batchshop.instances.tables.columns.headers import columns_of, is_blank
from batchshop.instances.tables.columns.sheets import Row, Sheet, text_in
from batchshop.instances.tables.records.facts import Index, Rows, folded
from batchshop.instances.tables.shops.catch_alls import AMOUNTS, ENDS, SetupRows, Setups
from batchshop.instances.tables.shops.centres import ANY, Roster
from batchshop.instances.tables.vocabulary.kinds import SETUPS
from batchshop.instances.tables.vocabulary.layouts import MOST_TITLE_ROWS
from batchshop.instances.tables.vocabulary.units import TIME_UNITS, split_unit

MOST_PAIRS = 4000
"""Up to so many, a problem's setups are spelt out: other programs know only pairs."""
_ANY_OTHER = ANY | {"other", "others", "any other"}


def unfolded(grid: Grid) -> Grid:
    """Turn a matrix, whose rows are the families before, into a row for each of its cells."""
    if not SETUPS.unmet(columns_of(grid, SETUPS)):
        return grid
    widths = [sum(not is_blank(cell) for cell in row) for row in grid.rows[:MOST_TITLE_ROWS]]
    top = next((k for k, width in enumerate(widths) if width >= max(2, max(widths) - 1)), None)
    if top is None:
        return grid
    titles, body = grid.rows[top], grid.rows[top + 1 :]
    side = next(
        k
        for k, title in enumerate([*titles, "from"])
        if not SETUPS.columns_in([title]) & {"machine", "work_centre"}
        and any(not all(map(is_blank, row[k : k + 1])) for row in [*body, [*titles, "from"]])
    )
    before = {str(row[side]).casefold() for row in body if len(row) > side}
    if not any(str(title).casefold() in before for title in titles[side + 1 :]):
        return grid
    words = [
        split_unit(cell)[1] for row in grid.rows[: top + 1] for cell in row[: side + 1] if cell
    ]
    unit = next((f" ({word})" for word in words if word in TIME_UNITS), "")
    ends = ENDS[:: -1 if re.match(r"\W*to\b", str(titles[side]), re.IGNORECASE) else 1]
    cells = [
        (number, [*row[: side + 1], title, cell])
        for number, row in enumerate(body, top + 2)
        for title, cell in zip(titles[side + 1 :], row[side + 1 :], strict=False)
        if not (is_blank(cell) or is_blank(title) or str(cell).strip() == "-")
        and not (_forbids(cell) and folded(text_in(title)) == folded(text_in(row[side])))
    ]
    rows = [[*titles[:side], *ends, f"time{unit}"], *(row for _, row in cells)]
    return replace(grid, rows=rows, hidden_rows=(), numbers=[top + 1, *(n for n, _ in cells)])


def _forbids(cell: object) -> bool:
    return isinstance(cell, str) and cell.strip().casefold() in ("x", "×", "no", "forbidden")


def mark_forbidden(sheet: Sheet) -> None:
    """Turn such a word in place of a time into the flag, before the cells are parsed."""
    for row in (row for row in sheet.rows if _forbids(row.get("time"))):
        del row.values["time"]
        row.values["forbidden"], sheet.kinds["forbidden"] = "yes", SETUPS.columns["forbidden"]
        name = text_in(row.get("from"))
        if name == text_in(row.get("to")) and name.lower() not in _ANY_OTHER:
            notify(
                f"{row.place('time')}: so {brief(name)} may not run twice in a row. If it only "
                "needs no changeover, delete the row."
            )


class Changeovers:
    def __init__(
        self, rows: Rows, roster: Roster, in_use: Collection[str], recipes: Collection[str]
    ) -> None:
        self._rows, self._roster, self._in_use = rows, roster, in_use
        families = Index(dict.fromkeys(in_use))
        strangers: dict[str, tuple[Row, str]] = {}
        for row, end in ((row, end) for row in rows for end in ENDS if row.get(end) is not None):
            if (spelling := families.spelling(name := row.get(end))) is not None:
                row.values[end] = spelling
            elif not self._is_any(row, end) and name not in recipes:
                strangers.setdefault(name, (row, end))
        for row in [row for row in rows if row.values.keys().isdisjoint(AMOUNTS)][:1]:
            notify(f"{row.place('time')}: the changeover has no time, and so takes none.")
        for row, end in list(strangers.values())[:1]:
            notify(
                f"{row.place(end)}: no step has the family {listing(map(brief, strangers))}. "
                "If some should, spell them alike. A step with a setup class goes by that."
            )

    def _is_any(self, row: Row, end: str) -> bool:
        name = row.get(end)
        if row.get("catch_all"):
            return bool(name == ANY_FAMILY)
        return name is not None and name.lower() in _ANY_OTHER and name not in self._in_use

    def given_to(
        self, machines: Sequence[Machine], families: Mapping[str, Collection[Family]]
    ) -> list[Machine]:
        """`families` are those that each machine may see. Machines alike share their setups."""
        rows = self._by_machine()
        spread = sum(own.spread(len(families[name])) for name, own in rows.items())
        every = dict.fromkeys([*self._in_use, *(m.initial_family for m in machines), None])
        as_pairs = cache(SetupRows.as_pairs)
        as_catch_alls = cache(partial(SetupRows.as_catch_alls, families=every))

        def setups_of(machine: Machine) -> tuple[Setups, Setups]:
            if (own := rows.get(machine.name)) is None:
                return (), ()
            if not own.has_stars:
                return as_pairs(own, (), None), ()
            if own.is_saved or spread > MOST_PAIRS:
                return as_catch_alls(own)
            return as_pairs(own, tuple(families[machine.name]), machine.initial_family), ()

        return [
            machine.replace(setups=pairs, catch_all_setups=catch_alls)
            for machine, (pairs, catch_alls) in zip(machines, map(setups_of, machines), strict=True)
        ]

    def _by_machine(self) -> dict[str, SetupRows]:
        """Each place is looked up once, as a work centre may have many rows and many machines."""
        places: dict[object, list[int]] = defaultdict(list)
        for index, row in enumerate(self._rows):
            places[row.values.get("machine", ()), row.values.get("work_centre", ())].append(index)
        own: dict[str, list[object]] = defaultdict(list)
        for place, indices in places.items():
            rows = [self._rows[index] for index in indices]
            # If the place is unknown, each of its rows is blamed.
            for name in self._roster.assigned(rows[:1]) or self._roster.assigned(rows):
                own[name].append(place)
        shared: dict[tuple[object, ...], SetupRows] = {}
        for name, keys in own.items():
            if tuple(keys) not in shared:
                rows = [self._rows[k] for k in sorted(k for key in keys for k in places[key])]
                shared[*keys,] = SetupRows(rows, name, self._is_any, self._roster.closeness)
        return {name: shared[*keys,] for name, keys in own.items()}
