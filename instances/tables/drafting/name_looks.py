"""How well a column's cells suit a role that names something. Each returns rough log odds."""

from itertools import pairwise

from batchshop.instances.tables.drafting.series import SAMPLE
from batchshop.instances.tables.drafting.spots import Spot

IMPOSSIBLE = -30.0


def name(spot: Spot) -> float:
    column = spot.column
    if column.shape == "text":
        return -1.0 * (column.words_per_cell > 3) - 2 * column.is_constant
    if column.is_numeric_code or spot.sharing:
        return 0
    return -2.5 if column.is_whole or column.shape in ("span", "flag", "weekdays") else IMPOSSIBLE


def titled(spot: Spot) -> float:
    """For what only a title, or a match on another sheet, can show."""
    return name(spot) - 2


def _key(spot: Spot) -> float:
    column = spot.column
    is_code = column.has_digits and column.words_per_cell < 1.5
    return name(spot) + 0.4 * is_code - 0.12 * min(column.index, 8) - 4 * (column.fill < 0.9)


def order(spot: Spot) -> float:
    if spot.owns_steps:
        return name(spot) + 2 - 0.12 * min(spot.column.index, 8)
    return _key(spot) + (4 if spot.column.is_unique else -3)


def listed(spot: Spot) -> float:
    """The key of a list that other sheets refer to."""
    return _key(spot) + (1 if spot.column.is_unique else -12) + (1.5 if spot.sharing else -4)


def listed_resource(spot: Spot) -> float:
    """Other sheets may name it only in a title."""
    return listed(spot) + 3 * (not spot.sharing)


def listed_part(spot: Spot) -> float:
    return listed(spot) + 1.5 * spot.has_routes


def listed_recipe(spot: Spot) -> float:
    """A recipe may have a row for each machine."""
    is_other = spot.has_routes or any(map(_is_kept, spot.partners))
    return listed(spot) + (0.5 if spot.column.is_unique else 11) - 2 * is_other


def listed_machine(spot: Spot) -> float:
    return (
        _key(spot) + (2 if spot.column.is_unique else -3) + 0.5 * spot.sharing - 5 * spot.has_routes
    )


def listed_centre(spot: Spot) -> float:
    links = 2.5 * any(other.places_steps for other in spot.partners)
    return (
        name(spot)
        - 1
        + 1.5 * spot.sharing
        + links
        - 1.5 * spot.column.is_unique
        - 5 * spot.has_routes
    )


def route_owner(spot: Spot) -> float:
    has_steps = bool(spot.source.stepping)
    own = 3 if spot.owns_steps else -4 if has_steps else -2 * spot.column.is_unique
    return name(spot) + own + (0 if spot.sharing else -4)


def routed(spot: Spot) -> float:
    """On orders and parts, what the routings go by."""
    owns = max((a for other, a in spot.partners.items() if other.owns_steps), default=0)
    return name(spot) - 1.5 + 1.5 * spot.sharing + 2 * owns - 3 * (spot.column.fill < 0.8)


def step(spot: Spot) -> float:
    if spot.numbers_steps:
        return 4 + 0.5 * (min(spot.column.amounts.values(), default=0) in (1, 10))
    return -2 if spot.column.is_whole or spot.column.has_digits else IMPOSSIBLE


def operation(spot: Spot) -> float:
    if spot.column.shape != "text":
        return IMPOSSIBLE
    is_plain = spot.column.fill > 0.95 and not spot.column.has_digits and not spot.follows_owner
    return (0.7 if is_plain else -1) - 0.4 * spot.sharing - 3 * spot.follows_owner


def place(spot: Spot) -> float:
    column = spot.column
    sure = 2 * spot.sharing + 0.4 * (column.words_per_cell < 1.5) - 2 * (column.fill < 0.7)
    # An operation may be called like its place, but then only some of them are.
    sure += 2 * spot.places_steps - 3 * (0 < spot.coverage < 0.8)
    return name(spot) + sure - 3 * spot.follows_owner - 5 * spot.has_routes


def reference(spot: Spot) -> float:
    return name(spot) - 2 + 1.5 * spot.sharing


def _is_kept(spot: Spot) -> bool:
    """A tool is kept over neighbouring steps, and a recipe is for one."""
    column = spot.column
    kept = sum(bool(key) and key == above for above, key in pairwise(column.keys[:SAMPLE]))
    return bool(spot.source.stepping) and column.fill < 0.9 and kept > 0.3 * len(column.looks)


def tool(spot: Spot) -> float:
    return reference(spot) + 2.5 * _is_kept(spot) - 6 * spot.has_routes


def listed_tool(spot: Spot) -> float:
    return listed(spot) + 3.5 * any(map(_is_kept, spot.partners)) - 8 * spot.has_routes


def counted(spot: Spot) -> float:
    """Staff are listed elsewhere with little more than their number."""
    lists = [other.source for other in spot.partners if other.column.is_unique]
    return reference(spot) + 1.6 * any(len(own.columns) <= 3 and len(own.body) < 9 for own in lists)


def named_place(spot: Spot) -> float:
    return reference(spot) - 5 * spot.has_routes


def _twins(spot: Spot) -> list[int]:
    own = spot.column
    return [
        other.index
        for other in spot.source.columns
        if other is not own and own.affinity(other) and not own.is_function_of(other)
    ]


def class_before(spot: Spot) -> float:
    twins = _twins(spot)
    return name(spot) + (2.5 + (spot.column.index < twins[0]) if twins else -2)


def class_after(spot: Spot) -> float:
    twins = _twins(spot)
    return name(spot) + (2.5 + (spot.column.index > twins[0]) if twins else -2)


def _points_ahead(spot: Spot) -> float:
    """Above 0 if the orders that it names look like assemblies, and below if like their parts."""
    column, key = spot.column, spot.source.pointers[spot.column]
    if column.has_lists:
        return -2
    rows = {own: row for row, own in enumerate(key.keys)}
    dues = max(spot.alike("date"), key=lambda dates: dates.typical, default=None)
    days = dues.amounts if dues else {}
    gaps = [
        days[named] - days[row]
        for row in column.looks
        if (named := rows.get(column.keys[row], -1)) in days and row in days
    ]
    lean = (sum(gap > 0 for gap in gaps) - sum(gap < 0 for gap in gaps)) / max(len(gaps), 1)
    return lean + (len(column.distinct) < len(column.filled) and not spot.source.stepping)


def earlier_orders(spot: Spot) -> float:
    return 4.1 - _points_ahead(spot) if spot.column in spot.source.pointers else name(spot) - 6


def later_order(spot: Spot) -> float:
    return 4 + _points_ahead(spot) if spot.column in spot.source.pointers else name(spot) - 6


def earlier_step(spot: Spot) -> float:
    return 4 if spot.column in spot.source.back_references else name(spot) - 3


def flag(spot: Spot) -> float:
    column = spot.column
    if column.shape == "flag" or (column.is_whole and column.largest <= 1):
        return -1.5
    return -3 if column.shape == "text" and len(column.distinct) <= 3 else IMPOSSIBLE


def choice(spot: Spot) -> float:
    is_few = spot.column.shape in ("text", "flag") and len(spot.column.distinct) <= 8
    return -1.5 if is_few else IMPOSSIBLE
