"""Tells which sheet is which, by its name or else by its header."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from batchshop.core.errors import InputError, listing
from batchshop.instances.notices import notify
from batchshop.instances.tables.cells.grids import Grid
from batchshop.instances.tables.columns.headers import (
    columns_of,
    header_row,
    is_blank,
)
from batchshop.instances.tables.columns.matrices import unfolded
from batchshop.instances.tables.profiles import UNUSED
from batchshop.instances.tables.vocabulary import kinds as layouts
from batchshop.instances.tables.vocabulary.columns import TIME_COLUMNS
from batchshop.instances.tables.vocabulary.kinds import (
    MACHINES,
    ORDERS,
    PROBLEM_LAYOUTS,
    RESOURCES,
    SETUPS,
)
from batchshop.instances.tables.vocabulary.layouts import Layout
from batchshop.instances.tables.vocabulary.units import squeezed

Found = list[tuple[Grid, Layout]]
_MAY_REPEAT = (MACHINES, layouts.WINDOWS, layouts.DOWNTIME)
# Under its first name such a sheet is meant, however wrong its header. Others may be notes.
_ALWAYS_MEANT = (
    *(
        kind.name
        for kind in PROBLEM_LAYOUTS
        if kind.name not in ("Parts", "Recipes", "Routings", "Resources", "Uses")
        and not kind.may_be_notes
    ),
    "Available",
    "Shifts",
    "Changeovers",
    "Holidays",
)
_TELLTALES = (
    (layouts.SETUPS, ("from", "to", "time cost")),
    (layouts.TARIFF, ("price", "from hours")),
    (layouts.WINDOWS, ("days", "from hours")),
    (layouts.ROUTINGS, ("part routing job", "machine work_centre")),
    (layouts.PARTS, ("part", "piece_size")),
    (layouts.RECIPES, ("family", " ".join(TIME_COLUMNS))),
    (MACHINES, ("machine work_centre", "capacity")),
)


def known_titles(row: Sequence[object]) -> int:
    return max(layout.known_count(row) for layout in PROBLEM_LAYOUTS)


def identified(grids: Sequence[Grid]) -> Found:
    """Return the sheets to read, the orders first."""
    grids = [
        grid
        for grid in grids
        if grid.kind != UNUSED and not all(is_blank(c) for row in grid.rows for c in row)
    ]
    if any(squeezed(grid.name) == "dispatch" for grid in grids):
        raise InputError("this is a plan. Give a problem here.")
    if not grids:
        raise InputError("the workbook is empty. See `batchshop template orders.xlsx`.")
    orders = _orders_among(grids)
    columns, found = columns_of(orders, ORDERS), list[tuple[Grid, Layout]]()
    is_whole = not ORDERS.unmet(columns)
    unused = []
    for grid in (grid for grid in grids if grid is not orders):
        layout = _by_name(grid, is_whole)
        if grid.kind and layout:
            found.append((unfolded(grid) if layout is SETUPS else grid, layout))
            continue
        if layout is RESOURCES and _lists_machines(grid, grids):
            layout = MACHINES
        if layout is layouts.TOOLS and not _names_tools(grids, grid):
            layout = None
        if layout and _is_of_use(layout, columns):
            found.append((unfolded(grid) if layout is SETUPS else grid, layout))
        elif grid.name != layouts.READ_ME:
            unused.append(grid)
    for layout, needs in _TELLTALES if not is_whole else ():
        fitting = [
            g for g in unused if not replace(layout, needs=needs).unmet(columns_of(g, layout))
        ]
        if len(fitting) == 1 and all(layout is not other for _, other in found):
            found.append((fitting[0], layout))
            unused = [grid for grid in unused if grid is not fitting[0]]
    for layout in (layout for layout in PROBLEM_LAYOUTS if layout not in _MAY_REPEAT):
        _require_one([grid for grid, own in found if own is layout], layout)
    if unused:
        known = ", ".join(layout.name for layout in PROBLEM_LAYOUTS)
        names = listing(repr(grid.name) for grid in unused)
        lacks = "".join(map(_lack, unused))
        notify(f"these sheets are not used: {names}. {lacks}The known ones are {known}.")
    return [(orders, _orders_layout(found)), *found]


def _lack(grid: Grid) -> str:
    """Say why a sheet with a known name was taken for notes."""
    for layout in (own for own in PROBLEM_LAYOUTS if own.may_be_notes and own.is_named(grid.name)):
        if unmet := layout.unmet(columns_of(grid, layout)):
            return f"If {grid.name!r} holds rules, add the column {listing(map(repr, unmet))}. "
    return ""


def _orders_among(every: Sequence[Grid]) -> Grid:
    grids = [grid for grid in every if not grid.kind]

    def with_header(*needs: str) -> list[Grid]:
        free = [g for g in grids if not any(kind.is_named(g.name) for kind in PROBLEM_LAYOUTS[2:])]
        return [g for g in free if not replace(ORDERS, needs=needs).unmet(columns_of(g, ORDERS))]

    own = (
        [grid for grid in every if grid.kind and ORDERS.is_named(grid.kind)]
        or [grid for grid in grids if squeezed(grid.name).rstrip("s") in ("order", "job")]
        or [grid for grid in grids if ORDERS.is_named(grid.name)]
        or [
            g
            for g in with_header("job", "quantity due")
            if ORDERS.unmet(columns_of(g, ORDERS)) and not with_header(*ORDERS.needs)
        ]
        or with_header(*ORDERS.needs)
        or grids[:1]
    )
    if not own:
        raise InputError('no sheet holds the orders. Under [sheets], call one "orders".')
    _require_one(own, ORDERS)
    return own[0]


def _by_name(grid: Grid, orders_are_whole: bool) -> Layout | None:
    """Files in a folder may have more to their names, as in 03_routings or plant-Shifts."""
    named = [layout for layout in PROBLEM_LAYOUTS[1:] if layout.is_named(grid.kind or grid.name)]
    if not named and not orders_are_whole:
        named = [
            layout
            for layout in PROBLEM_LAYOUTS[1:]
            if grid.is_text and any(squeezed(name) in squeezed(grid.name) for name in layout.names)
        ]
    for layout in named:
        if not layout.unmet(columns_of(unfolded(grid) if layout is SETUPS else grid, layout)):
            return layout
    if grid.kind:
        return named[0] if named else None
    named = [layout for layout in named if not layout.may_be_notes]
    is_meant = squeezed(grid.name).rstrip("s") in (squeezed(n).rstrip("s") for n in _ALWAYS_MEANT)
    return named[0] if named and (is_meant or not orders_are_whole) else None


def _is_of_use(layout: Layout, columns: Collection[str]) -> bool:
    """An order list that says it all has no use for routings, nor for parts that it never names."""
    if layout is layouts.ROUTINGS:
        return bool(ORDERS.unmet(columns))
    return layout is not layouts.PARTS or "part" in columns or bool(ORDERS.unmet(columns))


def _names_tools(grids: Sequence[Grid], tools: Grid) -> bool:
    others = [grid for grid in grids if grid is not tools]
    return any(
        "tool" in columns_of(g, ORDERS) or _by_name(g, True) is layouts.HOLDS for g in others
    )


def _lists_machines(resources: Grid, grids: Sequence[Grid]) -> bool:
    """Many systems call their machines resources."""
    others = [grid for grid in grids if grid is not resources]
    if any(MACHINES.is_named(grid.kind or grid.name) for grid in others):
        return False
    # Hours and holds name resources of any sort, so only steps can tell.
    steps = [grid for grid in others if _by_name(grid, True) in (None, *layouts.MASTER_DATA)]
    places = {name for grid in steps for name in _cells(grid, ORDERS, "machine", "work_centre")}
    return not places.isdisjoint(_cells(resources, MACHINES, "machine", "work_centre"))


def _cells(grid: Grid, layout: Layout, *columns: str) -> set[object]:
    top = header_row(grid, layout) or 0
    indices = [k for k, t in enumerate(grid.rows[top]) if layout.columns_in([t]) & set(columns)]
    cells = (row[k] for row in grid.rows[top + 1 :] for k in indices if k < len(row))
    return {cell for cell in cells if not is_blank(cell)}


def _orders_layout(found: Found) -> Layout:
    """Orders need not say what other sheets do."""
    others = [layout for _, layout in found]
    if layouts.ROUTINGS in others:
        return replace(ORDERS, needs=["job"])
    if any(own is MACHINES and "throughput" in columns_of(grid, own) for grid, own in found):
        return replace(ORDERS, needs=ORDERS.needs[:2])
    return (
        replace(ORDERS, needs=["job", " ".join(["family", "part", *TIME_COLUMNS])])
        if layouts.RECIPES in others
        else ORDERS
    )


def _require_one(grids: Sequence[Grid], layout: Layout) -> None:
    if len(grids) > 1:
        raise InputError(
            f"the sheets {listing(repr(grid.name) for grid in grids)} may each be "
            f"{layout.name!r}. Give one that name and the rest others, or say it in a profile."
        )
