"""Changeovers: in rows or as a matrix, between named families or any."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace

from batchshop.core.errors import brief, listing
from batchshop.core.problem.shop import Setup
from batchshop.instances.notices import notify
from batchshop.instances.tables.export.centres import ANY, Roster
from batchshop.instances.tables.facts import Index, Rows, agreed
from batchshop.instances.tables.grids import Grid
from batchshop.instances.tables.headers import columns_of, is_blank
from batchshop.instances.tables.layouts import MOST_TITLE_ROWS
from batchshop.instances.tables.problems.layouts import SETUPS
from batchshop.instances.tables.sheets import Row
from batchshop.instances.tables.units import TIME_UNITS, split_unit

Family = str | None
_ENDS = ("from", "to")
_ANY_OTHER = ANY | {"other", "others", "any other"}
_AMOUNTS = [name for name in SETUPS.columns if name not in (*_ENDS, "machine", "work_centre")]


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
    ends = _ENDS[:: -1 if re.match(r"\W*to\b", str(titles[side]), re.IGNORECASE) else 1]
    cells = [
        (number, [*row[: side + 1], title, cell])
        for number, row in enumerate(body, top + 2)
        for title, cell in zip(titles[side + 1 :], row[side + 1 :], strict=False)
        if not (is_blank(cell) or is_blank(title) or str(cell).strip() in ("-", "x", "X"))
    ]
    rows = [[*titles[:side], *ends, f"time{unit}"], *(row for _, row in cells)]
    return replace(grid, rows=rows, hidden_rows=(), numbers=[top + 1, *(n for n, _ in cells)])


class Changeovers:
    def __init__(
        self, rows: Rows, roster: Roster, in_use: Collection[str], recipes: Collection[str]
    ) -> None:
        self._roster, self._rows, self._in_use = roster, roster.assigned(rows), in_use
        families = Index(dict.fromkeys(in_use))
        strangers: dict[str, tuple[Row, str]] = {}
        for row, end in ((row, end) for row in rows for end in _ENDS if row.get(end) is not None):
            if (spelling := families.spelling(name := row.get(end))) is not None:
                row.values[end] = spelling
            elif not self._is_any(name) and name not in recipes:
                strangers.setdefault(name, (row, end))
        for row in [row for row in rows if row.values.keys().isdisjoint(_AMOUNTS)][:1]:
            notify(f"{row.place('time')}: the changeover has no time, and so takes none.")
        for row, end in list(strangers.values())[:1]:
            notify(
                f"{row.place(end)}: no step has the family {listing(map(brief, strangers))}. "
                "If some should, spell them alike."
            )

    def _is_any(self, name: Family) -> bool:
        return name is not None and name.lower() in _ANY_OTHER and name not in self._in_use

    def of(self, machine: str, families: Sequence[Family], initial: Family) -> list[Setup]:
        """`*` is any other family that the machine may see, or none. A named pair overrides it."""
        pairs: dict[tuple[Family, Family], list[Row]] = defaultdict(list)
        for row in self._rows[machine]:
            before, after = row.get("from"), row.get("to")
            is_wild = self._is_any(before) or self._is_any(after)
            for first in (
                dict.fromkeys([*families, initial, None]) if self._is_any(before) else [before]
            ):
                for second in families if self._is_any(after) else [after]:
                    if first != second or not is_wild:
                        pairs[first, second].append(row)
        owner = f"this setup of machine {brief(machine)}"
        found = (
            Setup(*pair, **agreed(self._ruling(own), _AMOUNTS, owner))
            for pair, own in pairs.items()
        )
        return [s for s in found if not (self._rows[machine][0].sheet.grid.numbers and not s.time)]

    def _ruling(self, rows: Rows) -> Rows:
        """Of `a` to `*` and `*` to `b`, which say nothing against each other, the longer holds."""
        if len(rows) == 1:
            return rows
        ranks = [
            (-sum(self._is_any(row.get(end)) for end in _ENDS), self._roster.closeness(row))
            for row in rows
        ]
        best = [row for row, rank in zip(rows, ranks, strict=True) if rank == max(ranks)]
        return [max(best, key=lambda row: row.get("time") or 0)] if max(ranks)[0] else best
