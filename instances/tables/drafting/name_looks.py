"""How well a column's cells suit a role that names something. Each returns rough log odds."""

from itertools import pairwise

from batchshop.instances.tables.drafting.series import SAMPLE
from batchshop.instances.tables.drafting.sites import Site

IMPOSSIBLE = -30.0


def name(site: Site) -> float:
    column = site.column
    if column.shape == "text":
        return -1.0 * (column.words_per_cell > 3) - 2 * column.is_constant
    if column.is_numeric_code or site.sharing:
        return 0
    return -2.5 if column.is_whole or column.shape in ("span", "flag", "weekdays") else IMPOSSIBLE


def titled(site: Site) -> float:
    """For what only a title, or a match on another sheet, can show."""
    return name(site) - 2


def _key(site: Site) -> float:
    column = site.column
    is_code = column.has_digits and column.words_per_cell < 1.5
    return name(site) + 0.4 * is_code - 0.12 * min(column.index, 8) - 4 * (column.fill < 0.9)


def order(site: Site) -> float:
    if site.owns_steps:
        return name(site) + 2 - 0.12 * min(site.column.index, 8)
    return _key(site) + (4 if site.column.is_unique else -3)


def listed(site: Site) -> float:
    """The key of a list that other sheets refer to."""
    return _key(site) + (1 if site.column.is_unique else -12) + (1.5 if site.sharing else -4)


def listed_resource(site: Site) -> float:
    """Other sheets may name it only in a title."""
    return listed(site) + 3 * (not site.sharing)


def listed_part(site: Site) -> float:
    return listed(site) + 1.5 * site.has_routes


def listed_recipe(site: Site) -> float:
    """A recipe may have a row for each machine."""
    is_other = site.has_routes or any(map(_is_kept, site.partners))
    return listed(site) + (0.5 if site.column.is_unique else 11) - 2 * is_other


def listed_machine(site: Site) -> float:
    return (
        _key(site) + (2 if site.column.is_unique else -3) + 0.5 * site.sharing - 5 * site.has_routes
    )


def listed_centre(site: Site) -> float:
    links = 2.5 * any(other.places_steps for other in site.partners)
    return (
        name(site)
        - 1
        + 1.5 * site.sharing
        + links
        - 1.5 * site.column.is_unique
        - 5 * site.has_routes
    )


def route_owner(site: Site) -> float:
    has_steps = bool(site.source.stepping)
    own = 3 if site.owns_steps else -4 if has_steps else -2 * site.column.is_unique
    return name(site) + own + (0 if site.sharing else -4)


def routed(site: Site) -> float:
    """On orders and parts, what the routings go by."""
    owns = max((a for other, a in site.partners.items() if other.owns_steps), default=0)
    return name(site) - 1.5 + 1.5 * site.sharing + 2 * owns - 3 * (site.column.fill < 0.8)


def step(site: Site) -> float:
    if site.numbers_steps:
        return 4 + 0.5 * (min(site.column.amounts.values(), default=0) in (1, 10))
    return -2 if site.column.is_whole or site.column.has_digits else IMPOSSIBLE


def operation(site: Site) -> float:
    if site.column.shape != "text":
        return IMPOSSIBLE
    is_plain = site.column.fill > 0.95 and not site.column.has_digits and not site.follows_owner
    return (0.7 if is_plain else -1) - 0.4 * site.sharing - 3 * site.follows_owner


def place(site: Site) -> float:
    column = site.column
    sure = 2 * site.sharing + 0.4 * (column.words_per_cell < 1.5) - 2 * (column.fill < 0.7)
    # An operation may be called like its place, but then only some of them are.
    sure += 2 * site.places_steps - 3 * (0 < site.coverage < 0.8)
    return name(site) + sure - 3 * site.follows_owner - 5 * site.has_routes


def reference(site: Site) -> float:
    return name(site) - 2 + 1.5 * site.sharing


def _is_kept(site: Site) -> bool:
    """A tool is kept over neighbouring steps, and a recipe is for one."""
    column = site.column
    kept = sum(bool(key) and key == above for above, key in pairwise(column.keys[:SAMPLE]))
    return bool(site.source.stepping) and column.fill < 0.9 and kept > 0.3 * len(column.looks)


def tool(site: Site) -> float:
    return reference(site) + 2.5 * _is_kept(site) - 6 * site.has_routes


def listed_tool(site: Site) -> float:
    return listed(site) + 3.5 * any(map(_is_kept, site.partners)) - 8 * site.has_routes


def counted(site: Site) -> float:
    """Staff are listed elsewhere with little more than their number."""
    lists = [other.source for other in site.partners if other.column.is_unique]
    return reference(site) + 1.6 * any(len(own.columns) <= 3 and len(own.body) < 9 for own in lists)


def named_place(site: Site) -> float:
    return reference(site) - 5 * site.has_routes


def _twins(site: Site) -> list[int]:
    own = site.column
    return [
        other.index
        for other in site.source.columns
        if other is not own and own.affinity(other) and not own.is_function_of(other)
    ]


def class_before(site: Site) -> float:
    twins = _twins(site)
    return name(site) + (2.5 + (site.column.index < twins[0]) if twins else -2)


def class_after(site: Site) -> float:
    twins = _twins(site)
    return name(site) + (2.5 + (site.column.index > twins[0]) if twins else -2)


def _points_ahead(site: Site) -> float:
    """Above 0 if the orders that it names look like assemblies, and below if like their parts."""
    column, key = site.column, site.source.pointers[site.column]
    if column.has_lists:
        return -2
    rows = {own: row for row, own in enumerate(key.keys)}
    dues = max(site.alike("date"), key=lambda dates: dates.typical, default=None)
    days = dues.amounts if dues else {}
    gaps = [
        days[named] - days[row]
        for row in column.looks
        if (named := rows.get(column.keys[row], -1)) in days and row in days
    ]
    lean = (sum(gap > 0 for gap in gaps) - sum(gap < 0 for gap in gaps)) / max(len(gaps), 1)
    return lean + (len(column.distinct) < len(column.filled) and not site.source.stepping)


def earlier_orders(site: Site) -> float:
    return 4.1 - _points_ahead(site) if site.column in site.source.pointers else name(site) - 6


def later_order(site: Site) -> float:
    return 4 + _points_ahead(site) if site.column in site.source.pointers else name(site) - 6


def earlier_step(site: Site) -> float:
    return 4 if site.column in site.source.back_references else name(site) - 3


def flag(site: Site) -> float:
    column = site.column
    if column.shape == "flag" or (column.is_whole and column.largest <= 1):
        return -1.5
    return -3 if column.shape == "text" and len(column.distinct) <= 3 else IMPOSSIBLE


def choice(site: Site) -> float:
    is_few = site.column.shape in ("text", "flag") and len(site.column.distinct) <= 8
    return -1.5 if is_few else IMPOSSIBLE
