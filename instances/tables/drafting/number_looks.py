"""How well a column's cells suit a role that measures or dates something, as rough log odds."""

from batchshop.instances.tables.drafting.name_looks import IMPOSSIBLE, choice
from batchshop.instances.tables.drafting.plain_words import breaks_in, per_in, priority_in
from batchshop.instances.tables.drafting.series import Series
from batchshop.instances.tables.drafting.sites import Site
from batchshop.instances.tables.drafting.wording import wording_of

_SERIAL_DAYS, _PACKED_DATES = (36_000, 60_000), (20_000_000, 21_000_000)


def number(site: Site) -> float:
    if site.column.shape != "number":
        return IMPOSSIBLE
    is_money = site.column.cell_unit in ("€", "$", "£", "%")
    return -2.0 * (site.numbers_steps + is_money) - 1.5 * site.column.is_numeric_code


def titled_number(site: Site) -> float:
    return number(site) - 1.5


def quantity(site: Site) -> float:
    column = site.column
    is_varied = column.largest > 5 or len(column.distinct) > 5
    likely = 1 + 0.6 * is_varied if column.is_whole and column.density > 0.8 else -0.5
    counts_rows = column.is_unique and column.largest == len(column.keys)
    return number(site) + likely - 2 * counts_rows


def size(site: Site) -> float:
    return number(site) - 1 + 3 * (site.column.cell_unit in ("kg", "g", "t", "lb"))


def size_of_each(site: Site) -> float:
    """Orders of one part have one piece weight."""
    column = site.column
    parts = (c for c in site.alike("text") if 2 < len(c.distinct) < 0.7 * len(c.filled))
    is_parts = len(column.distinct) > 2 and any(map(column.is_function_of, parts))
    return size(site) + (2.5 if is_parts and not site.source.stepping else 0)


def piece_size(site: Site) -> float:
    return size(site) + 1.2 + 0.4 * (not site.column.is_whole)


def capacity(site: Site) -> float:
    """Machines that take one job at a time have none."""
    column = site.column
    is_largest = column.typical >= max(other.typical for other in _filled_alike(site))
    return size(site) + 0.8 + 0.8 * (0 < column.density < 1) + 0.6 * is_largest


def min_load(site: Site) -> float:
    amounts = site.column.amounts
    is_below = any(
        all(0.1 <= amount / other.amounts.get(row, 1e-9) <= 0.9 for row, amount in amounts.items())
        for other in site.alike("number")
        if amounts and other.density < 1
    )
    return number(site) + (0.5 if is_below else -1.5)


def _filled_alike(site: Site) -> list[Series]:
    rows = site.column.amounts.keys()
    return [site.column, *(c for c in site.alike("number") if c.amounts.keys() == rows)]


def count(site: Site) -> float:
    column = site.column
    return number(site) + (1.4 + (column.typical <= 3) if _is_count(column) else -1.5)


def titled_count(site: Site) -> float:
    return number(site) + (-1.5 if _is_count(site.column) else -4)


def _is_count(column: Series) -> bool:
    return column.is_whole and column.typical <= 12


def duration(site: Site) -> float:
    if site.column.shape in ("span", "clock"):
        return 1 if site.column.shape == "span" else 0.3
    is_like_money = site.column.typical > 20 and any(
        a * 4 % 1 for a in site.column.amounts.values()
    )
    return number(site) + 0.6 - 2.5 * is_like_money


def titled_duration(site: Site) -> float:
    return duration(site) - 2.3


def limit_on_wait(site: Site) -> float:
    """No step waits for the one before the first, and the start of a wait needs its limit."""
    rows, source = site.column.amounts.keys(), site.source
    anchors = [c for c in source.back_references if c is not site.column]
    if any(rows >= {row for row in c.looks if c.keys[row] != "0"} for c in anchors):
        return titled_duration(site) + 6.5 * (site.column.density < 0.5)
    return titled_duration(site) + 1.5 * (site.column.density < 0.3 and 0 not in rows)


def _dated(site: Site) -> float:
    column = site.column
    ranges = (_SERIAL_DAYS, _PACKED_DATES)
    if column.shape == "number" and any(low < column.typical < high for low, high in ranges):
        return -1
    return 1.5 if column.shape == "date" else IMPOSSIBLE


def _later_dates(site: Site) -> int:
    return sum(other.typical > site.column.typical for other in site.alike("date"))


def due(site: Site) -> float:
    return _dated(site) + 1.5 * (not _later_dates(site))


def release(site: Site) -> float:
    later = _later_dates(site)
    return _dated(site) + (0.6 / later if later else -1 - 3 * (len(site.alike("date")) > 1))


def titled_date(site: Site) -> float:
    return _dated(site) - 3


def _moment(site: Site, shapes: tuple[str, ...], is_end: bool) -> float:
    """Of two such columns, the start is the earlier date or else the one to the left."""
    column = site.column
    if column.shape not in shapes:
        is_hour = "clock" in shapes and column.shape == "number" and column.largest <= 24
        return -2 if is_hour else min(_dated(site), -1)
    others = [other for other in site.alike(column.shape) if other is not column]
    if not others:
        return -1 if is_end else 1
    if column.shape == "date" and others[0].fill == column.fill:
        return 3 if is_end == (column.typical > others[0].typical) else -4
    return 1 + 1.5 * (is_end == (column.index > others[0].index))


def start(site: Site) -> float:
    return _moment(site, ("clock", "date"), is_end=False)


def end(site: Site) -> float:
    return _moment(site, ("clock", "date"), is_end=True)


def opening(site: Site) -> float:
    return start(site) - 2 * (site.column.shape == "date")


def closing(site: Site) -> float:
    return end(site) - 2 * (site.column.shape == "date")


def day(site: Site) -> float:
    is_alone = len(site.alike("date")) == 1 and site.column.is_whole_days
    return _dated(site) + (1.5 if is_alone else -4)


def weekdays(site: Site) -> float:
    return 3.5 if site.column.shape == "weekdays" else -2 if site.column.names else IMPOSSIBLE


def period(site: Site) -> float:
    return 4 if site.column.shape == "period" else IMPOSSIBLE


def price(site: Site) -> float:
    column = site.column
    return IMPOSSIBLE if column.shape != "number" else -1 if column.is_whole else 1.5


def priority(site: Site) -> float:
    column = site.column
    if column.shape == "text" and all(map(priority_in, column.distinct)):
        return 2
    return -1.6 if column.is_whole or column.shape in ("text", "flag") else IMPOSSIBLE


def breaks(site: Site) -> float:
    column = site.column
    return choice(site) + 4 * (column.shape == "text" and all(map(breaks_in, column.distinct)))


def basis(site: Site) -> float:
    column = site.column
    is_basis = choice(site) > IMPOSSIBLE and all(map(per_in, column.distinct))
    return choice(site) - 1.5 + 7 * (is_basis and "load" in map(per_in, column.distinct))


def _holds_units(site: Site, *dimensions: str) -> bool:
    keys = site.column.distinct
    return choice(site) > IMPOSSIBLE and all(wording_of(key).unit(*dimensions) for key in keys)


def time_unit(site: Site) -> float:
    return 4 if _holds_units(site, "time") else IMPOSSIBLE


def unit(site: Site) -> float:
    return choice(site) + 2 * _holds_units(site, "mass", "pieces", "power")
