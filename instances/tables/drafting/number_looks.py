"""How well a column's cells suit a role that measures or dates something, as rough log odds."""

from batchshop.instances.tables.drafting.name_looks import IMPOSSIBLE, choice
from batchshop.instances.tables.drafting.plain_words import breaks_in, per_in, priority_in
from batchshop.instances.tables.drafting.series import Series
from batchshop.instances.tables.drafting.spots import Spot
from batchshop.instances.tables.drafting.wording import wording_of

_SERIAL_DAYS, _PACKED_DATES = (36_000, 60_000), (20_000_000, 21_000_000)


def number(spot: Spot) -> float:
    if spot.column.shape != "number":
        return IMPOSSIBLE
    is_money = spot.column.cell_unit in ("€", "$", "£", "%")
    return -2.0 * (spot.numbers_steps + is_money) - 1.5 * spot.column.is_numeric_code


def titled_number(spot: Spot) -> float:
    return number(spot) - 1.5


def quantity(spot: Spot) -> float:
    column = spot.column
    is_varied = column.largest > 5 or len(column.distinct) > 5
    likely = 1 + 0.6 * is_varied if column.is_whole and column.density > 0.8 else -0.5
    counts_rows = column.is_unique and column.largest == len(column.keys)
    return number(spot) + likely - 2 * counts_rows


def size(spot: Spot) -> float:
    return number(spot) - 1 + 3 * (spot.column.cell_unit in ("kg", "g", "t", "lb"))


def size_of_each(spot: Spot) -> float:
    """Orders of one part have one piece weight."""
    column = spot.column
    parts = (c for c in spot.alike("text") if 2 < len(c.distinct) < 0.7 * len(c.filled))
    is_parts = len(column.distinct) > 2 and any(map(column.is_function_of, parts))
    return size(spot) + (2.5 if is_parts and not spot.source.stepping else 0)


def piece_size(spot: Spot) -> float:
    return size(spot) + 1.2 + 0.4 * (not spot.column.is_whole)


def capacity(spot: Spot) -> float:
    """Machines that take one job at a time have none."""
    column = spot.column
    is_largest = column.typical >= max(other.typical for other in _filled_alike(spot))
    return size(spot) + 0.8 + 0.8 * (0 < column.density < 1) + 0.6 * is_largest


def min_load(spot: Spot) -> float:
    amounts = spot.column.amounts
    is_below = any(
        all(0.1 <= amount / other.amounts.get(row, 1e-9) <= 0.9 for row, amount in amounts.items())
        for other in spot.alike("number")
        if amounts and other.density < 1
    )
    return number(spot) + (0.5 if is_below else -1.5)


def _filled_alike(spot: Spot) -> list[Series]:
    rows = spot.column.amounts.keys()
    return [spot.column, *(c for c in spot.alike("number") if c.amounts.keys() == rows)]


def count(spot: Spot) -> float:
    column = spot.column
    return number(spot) + (1.4 + (column.typical <= 3) if _is_count(column) else -1.5)


def titled_count(spot: Spot) -> float:
    return number(spot) + (-1.5 if _is_count(spot.column) else -4)


def _is_count(column: Series) -> bool:
    return column.is_whole and column.typical <= 12


def duration(spot: Spot) -> float:
    if spot.column.shape in ("span", "clock"):
        return 1 if spot.column.shape == "span" else 0.3
    is_like_money = spot.column.typical > 20 and any(
        a * 4 % 1 for a in spot.column.amounts.values()
    )
    return number(spot) + 0.6 - 2.5 * is_like_money


def titled_duration(spot: Spot) -> float:
    return duration(spot) - 2.3


def limit_on_wait(spot: Spot) -> float:
    """No step waits for the one before the first, and the start of a wait needs its limit."""
    rows, source = spot.column.amounts.keys(), spot.source
    anchors = [c for c in source.back_references if c is not spot.column]
    if any(rows >= {row for row in c.looks if c.keys[row] != "0"} for c in anchors):
        return titled_duration(spot) + 6.5 * (spot.column.density < 0.5)
    return titled_duration(spot) + 1.5 * (spot.column.density < 0.3 and 0 not in rows)


def _dated(spot: Spot) -> float:
    column = spot.column
    ranges = (_SERIAL_DAYS, _PACKED_DATES)
    if column.shape == "number" and any(low < column.typical < high for low, high in ranges):
        return -1
    return 1.5 if column.shape == "date" else IMPOSSIBLE


def _later_dates(spot: Spot) -> int:
    return sum(other.typical > spot.column.typical for other in spot.alike("date"))


def due(spot: Spot) -> float:
    return _dated(spot) + 1.5 * (not _later_dates(spot))


def release(spot: Spot) -> float:
    later = _later_dates(spot)
    return _dated(spot) + (0.6 / later if later else -1 - 3 * (len(spot.alike("date")) > 1))


def titled_date(spot: Spot) -> float:
    return _dated(spot) - 3


def _moment(spot: Spot, shapes: tuple[str, ...], is_end: bool) -> float:
    """Of two such columns, the start is the earlier date or else the one to the left."""
    column = spot.column
    if column.shape not in shapes:
        is_hour = "clock" in shapes and column.shape == "number" and column.largest <= 24
        return -2 if is_hour else min(_dated(spot), -1)
    others = [other for other in spot.alike(column.shape) if other is not column]
    if not others:
        return -1 if is_end else 1
    if column.shape == "date" and others[0].fill == column.fill:
        return 3 if is_end == (column.typical > others[0].typical) else -4
    return 1 + 1.5 * (is_end == (column.index > others[0].index))


def start(spot: Spot) -> float:
    return _moment(spot, ("clock", "date"), is_end=False)


def end(spot: Spot) -> float:
    return _moment(spot, ("clock", "date"), is_end=True)


def opening(spot: Spot) -> float:
    return start(spot) - 2 * (spot.column.shape == "date")


def closing(spot: Spot) -> float:
    return end(spot) - 2 * (spot.column.shape == "date")


def day(spot: Spot) -> float:
    is_alone = len(spot.alike("date")) == 1 and spot.column.is_whole_days
    return _dated(spot) + (1.5 if is_alone else -4)


def weekdays(spot: Spot) -> float:
    return 3.5 if spot.column.shape == "weekdays" else -2 if spot.column.names else IMPOSSIBLE


def period(spot: Spot) -> float:
    return 4 if spot.column.shape == "period" else IMPOSSIBLE


def price(spot: Spot) -> float:
    column = spot.column
    return IMPOSSIBLE if column.shape != "number" else -1 if column.is_whole else 1.5


def priority(spot: Spot) -> float:
    column = spot.column
    if column.shape == "text" and all(map(priority_in, column.distinct)):
        return 2
    return -1.6 if column.is_whole or column.shape in ("text", "flag") else IMPOSSIBLE


def breaks(spot: Spot) -> float:
    column = spot.column
    return choice(spot) + 4 * (column.shape == "text" and all(map(breaks_in, column.distinct)))


def basis(spot: Spot) -> float:
    column = spot.column
    is_basis = choice(spot) > IMPOSSIBLE and all(map(per_in, column.distinct))
    return choice(spot) - 1.5 + 7 * (is_basis and "load" in map(per_in, column.distinct))


def _holds_units(spot: Spot, *dimensions: str) -> bool:
    keys = spot.column.distinct
    return choice(spot) > IMPOSSIBLE and all(wording_of(key).unit(*dimensions) for key in keys)


def time_unit(spot: Spot) -> float:
    return 4 if _holds_units(spot, "time") else IMPOSSIBLE


def unit(spot: Spot) -> float:
    return choice(spot) + 2 * _holds_units(spot, "mass", "pieces", "power")
