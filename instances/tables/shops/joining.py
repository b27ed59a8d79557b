"""Joins orders, parts, routings and recipes into lines: one for each order, step and place."""

from collections import defaultdict
from collections.abc import Iterator

from batchshop.core.errors import brief
from batchshop.core.problem.limits import require_within_limits
from batchshop.core.spelling import Index
from batchshop.instances.tables.records.facts import Records, agreed, grouped
from batchshop.instances.tables.records.plant import Plant
from batchshop.instances.tables.records.record import Record, Value
from batchshop.instances.tables.records.sizes import MEASURE
from batchshop.instances.tables.shops.centres import Roster
from batchshop.instances.tables.shops.routings import Routings
from batchshop.instances.tables.vocabulary.columns import PIECE_SIZE, PLACES, SIZE, TIME_COLUMNS

_TIMES = (*TIME_COLUMNS, "delay")
_Recipes = Index[list[Record]]


def joined(*parts: Record, **own: Value) -> Record:
    """The first part with a value gives it. Times and places are each taken from one part."""
    values: dict[str, Value] = {}
    for part in reversed(parts):
        if part.has_any(PLACES):
            values = {column: v for column, v in values.items() if column not in PLACES}
        if "time" in part:
            values.pop("per", None)
        values.update(part.values)
    return Record(parts[0].row, values | own, parts[0].origins, parts)


def confining_recipe(line: Record) -> Record | None:
    """Return the line's recipe, if that narrows down the machines that its step names."""
    if not line.parts or (recipe := line.parts[-1]).sheet.layout.name != "Recipes":
        return None
    is_placed = recipe.has_any(PLACES) and any(part.has_any(PLACES) for part in line.parts[:-1])
    return recipe if is_placed else None


def lines_of(orders: Records, plant: Plant, roster: Roster) -> list[Record]:
    lines = [order for order in orders if order.has("job") and _is_open(order)]
    if plant.parts:
        lines = list(_with_parts(lines, plant.parts))
    if plant.routings:
        routes = Routings(plant.routings, lines, plant.settings.routing).routes()
        lines = [joined(step, own, job=own.text("job")) for own, route in routes for step in route]
    if plant.recipes:
        recipes = Index(grouped((own for own in plant.recipes if own.has("family")), "family"))
        options = sum(len(recipes.get(line.text("family")) or ()) for line in lines)
        require_within_limits(options=options)
        apart, timed = _steps_apart(lines, recipes, roster) if plant.routings else ((), ())
        lines = [line.changed({}, ["family"]) if line in apart else line for line in lines]
        lines = [own for line in lines for own in _with_recipe(line, recipes, line in timed)]
    return lines


def _is_open(order: Record) -> bool:
    if 0 in (order.number("quantity"), order.number(MEASURE)) and not order.has_any(PLACES):
        order.remark("quantity", "the quantity is 0, so the order is not planned.")
        order.dismiss()
        return False
    return True


def _with_parts(orders: Records, records: Records) -> Iterator[Record]:
    groups = grouped((record for record in records if record.has("part")), "part")
    for name, own in groups.items():
        if own[1:]:
            agreed(own, {column for part in own for column in part.values}, f"part {brief(name)}")
    parts = Index(groups)
    weighs = any(record.values.get("piece_size") is not None for record in records)
    named = {
        c.removeprefix(PIECE_SIZE) for r in records for c in r.values if c.startswith(PIECE_SIZE)
    }
    for order in orders:
        part = order.text("part")
        is_unsized = (weighs and not order.has_any(("size", "piece_size"))) or any(
            not order.has_any((SIZE + own, PIECE_SIZE + own)) for own in named
        )
        if found := parts.get(part):
            yield joined(order, *found)
        elif part is not None and is_unsized:
            order.blame_name("part", "the parts do not list", part, groups)
        else:
            yield order


def _steps_apart(
    lines: Records, recipes: _Recipes, roster: Roster
) -> tuple[set[Record], set[Record]]:
    """An order's or a part's recipe need not be for all its steps.

    Return the lines that it is not for, as it names other machines, and those that keep their own
    times, as its time is for the steps without any.
    """
    orders: dict[object, dict[object, list[Record]]] = defaultdict(lambda: defaultdict(list))
    for line in lines:
        if (
            recipes.get(line.text("family"))
            and line.source("family").sheet.layout.name != "Routings"
        ):
            step = line.step or line.text("operation") or line.row.number
            orders[line.text("job")][step].append(line)
    apart, timed = set[Record](), set[Record]()
    for steps in orders.values():
        every = [line for step in steps.values() for line in step]
        rows = recipes.get(every[0].text("family")) or []
        own_times = [line for line in every if line.has_any(_TIMES)]
        if not all(row.has_any(PLACES) for row in rows):
            timed.update(own_times if len(own_times) < len(every) else ())
            continue
        machines = {name for row in rows for name in roster.meant_by(row)}
        placed = [step for step in steps.values() if all(line.has_any(PLACES) for line in step)]
        elsewhere = [
            step for step in placed if all(machines.isdisjoint(roster.meant_by(ln)) for ln in step)
        ]
        # If no step could follow the recipe, or one has no time without it, that is a fault.
        if len(elsewhere) < len(placed):
            apart.update(line for step in elsewhere for line in step if line.has_any(_TIMES))
            apart.update(line for line in own_times if not line.has_any(PLACES))
    return apart, timed


def _with_recipe(line: Record, recipes: _Recipes, is_timed: bool) -> Iterator[Record]:
    """A recipe may have a row for each machine that can run it."""
    name = line.text("family")
    if not (rows := recipes.get(name)):
        if name is not None and not line.has_any(_TIMES):
            line.blame_name("family", "there is no recipe", name, recipes.entries)
        else:
            yield line
        return
    is_shared = (
        line.sheet.layout.name == "Routings" and line.source("family").sheet is not line.sheet
    )
    is_added = is_shared and "time" not in line and line.has_any(_TIMES)
    for row in rows:
        if is_timed:
            row = row.changed({}, (*_TIMES, "setup_time", "per", "base_quantity"))
        elif is_added and "time" in row and not row.has_any(PLACES):
            line.remark("", "the time of the order's recipe is added to this step's own.")
        yield joined(line, row, family=row.text("family"))
