"""Joins orders, parts, routings and recipes into one row for each order, step and place."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise

from batchshop.core.errors import brief
from batchshop.core.problem.limits import require_within_limits
from batchshop.instances.notices import notify
from batchshop.instances.tables.columns.sheets import Row, and_more
from batchshop.instances.tables.records.facts import Index, Rows, agreed, grouped
from batchshop.instances.tables.shops.centres import Roster
from batchshop.instances.tables.vocabulary.columns import PIECE_SIZE, SIZE, TIME_COLUMNS

_TIMES = set(TIME_COLUMNS)
_PLACES = {"machine", "work_centre"}


def fill_down(rows: Rows, owner: str) -> None:
    """Tidy lists name a job, a part or a step only in its first row."""
    filled = []
    for above, row in pairwise(rows):
        columns = [owner] * (owner not in row.values)
        is_same_work = row.values.get("operation", above.get("operation")) == above.get("operation")
        if row.values.get(owner, above.get(owner)) == above.get(owner) and is_same_work:
            columns += ["step"] * ("step" not in row.values)
        for column in (column for column in columns if column in above.values):
            row.values[column] = above.get(column)
            filled.append((row, column))
    for row, column in filled[:1]:
        rows_filled = {row.number for row, _ in filled}
        notify(f"{row.place(column)}: the empty cell repeats the one above.{and_more(rows_filled)}")


def _joined(*parts: Row) -> Row:
    """The first part with a value gives it. Times and places are each taken from one part."""
    values: dict[str, object] = {}
    for part in reversed(parts):
        if _PLACES & part.values.keys():
            values = {column: v for column, v in values.items() if column not in _PLACES}
        if "time" in part.values:
            values.pop("per", None)
        values |= part.values
    flat = [own for part in parts for own in part.parts or [part]]
    return Row(parts[0].sheet, parts[0].number, parts[0].cells, values, flat)


def joined_rows(rows: Mapping[str, Rows], roster: Roster) -> list[Row]:
    orders, routings = rows["Orders"], rows["Routings"]
    orders = [row for row in orders if row.has("job") and _is_open(row)]
    if rows["Parts"]:
        orders = list(_with_parts(orders, rows["Parts"]))
    lines = list(_with_routings(orders, routings)) if routings else orders
    if rows["Recipes"]:
        recipes = Index(grouped((row for row in rows["Recipes"] if row.has("family")), "family"))
        require_within_limits(options=sum(len(recipes.get(r.get("family")) or ()) for r in lines))
        if routings:
            _confine_recipes(lines, recipes, roster)
        lines = [joined for line in lines for joined in _with_recipe(line, recipes)]
    return lines


def _is_open(order: Row) -> bool:
    if order.get("quantity") == 0 and not _PLACES & order.values.keys():
        notify(f"{order.place('quantity')}: the quantity is 0, so the order is not planned.")
        return False
    return True


def _with_parts(orders: Rows, rows: Rows) -> Iterator[Row]:
    groups = grouped((row for row in rows if row.has("part")), "part")
    for name, own in groups.items():
        own[0].values |= agreed(own, own[0].sheet.columns, f"part {brief(name)}")
    parts = Index(groups)
    weighs = any(row.get("piece_size") is not None for row in rows)
    named = {
        c.removeprefix(PIECE_SIZE) for row in rows for c in row.values if c.startswith(PIECE_SIZE)
    }
    for order in orders:
        name, given = order.get("part"), order.values.keys()
        is_unsized = (weighs and not {"size", "piece_size"} & given) or any(
            not {SIZE + own, PIECE_SIZE + own} & given for own in named
        )
        if found := parts.get(name):
            yield _joined(order, found[0])
        elif name is not None and is_unsized:
            order.blame_name("part", "the parts do not list", name, groups)
        else:
            yield order


def _with_routings(orders: Rows, rows: Rows) -> Iterator[Row]:
    keys = [key for key in ("job", "routing", "part") if key in rows[0].sheet.columns]
    keys = [key for key in keys if any(key in order.values for order in orders)] or keys
    if len(keys) == 1:
        fill_down(rows, keys[0])
    # A row belongs to the most particular thing that it names.
    owners = [next((key for key in keys if key in row.values), None) for row in rows]
    for row in (row for row, owner in zip(rows, owners, strict=True) if not owner):
        row.has(keys[-1])
    routes = {
        key: Index(grouped((r for r, own in zip(rows, owners, strict=True) if own == key), key))
        for key in keys
    }
    own = [next(filter(None, (routes[k].get(order.get(k)) for k in keys)), []) for order in orders]
    steps = {
        id(route): len({str(row.values.get("step", row.number)) for row in route})
        for index in routes.values()
        for route in index.entries.values()
    }
    require_within_limits(
        operations=sum(steps[id(route)] for route in own if route), options=sum(map(len, own))
    )
    seen = set()
    for order, route in zip(orders, own, strict=True):
        if order.get("job") in seen:
            order.blame(
                "job", f"{brief(order.get('job'))} is listed twice. Give each its own name."
            )
        elif route:
            yield from (_routed(order, row) for row in route)
        elif order.has(key := keys[-1]):
            order.blame_name(key, "there is no routing for", order.get(key), routes[key].entries)
        seen.add(order.get("job"))


def _routed(order: Row, step: Row) -> Row:
    line = _joined(step, order)
    line.values["job"] = order.get("job")
    return line


def _confine_recipes(lines: Rows, recipes: Index[list[Row]], roster: Roster) -> None:
    """An order's or a part's recipe that names its machines is only for the steps on those."""
    orders: dict[str, dict[object, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for line in lines:
        rows = recipes.get(line.get("family")) or []
        is_placed = rows and all(_PLACES & row.values.keys() for row in (*rows, line))
        if is_placed and line.source("family").sheet.layout.name != "Routings":
            step = line.get("step") or line.get("operation") or line.number
            orders[line.get("job")][step].append(line)
    for steps in orders.values():
        rows = recipes.get(next(iter(steps.values()))[0].get("family")) or []
        machines = {name for row in rows for name in roster.meant_by(row)}
        apart = [
            step
            for step in steps.values()
            if all(machines.isdisjoint(roster.meant_by(line)) for line in step)
        ]
        # If no step could follow the recipe, or one has no time without it, that is a fault.
        for line in (line for step in apart if len(apart) < len(steps) for line in step):
            if _TIMES & line.values.keys():
                del line.values["family"]


def _with_recipe(line: Row, recipes: Index[list[Row]]) -> Iterator[Row]:
    """A recipe may have a row for each machine that can run it."""
    name = line.get("family")
    if not (rows := recipes.get(name)):
        if name is not None and not _TIMES & line.values.keys():
            line.blame_name("family", "there is no recipe", name, recipes.entries)
        else:
            yield line
        return
    for row in rows:
        joined = _joined(line, row)
        joined.values["family"] = row.get("family")
        if _PLACES & row.values.keys() and _PLACES & line.values.keys():
            joined.values["only_on"] = row
        yield joined
