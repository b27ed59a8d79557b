"""Brings sizes, powers and prices each into one unit, and works out what an order weighs."""

import re
from collections.abc import Mapping, Sequence

from batchshop.core.errors import brief, listing
from batchshop.core.numbers import tidy
from batchshop.instances.notices import notify
from batchshop.instances.tables.cells.notation import Amount
from batchshop.instances.tables.columns.sheets import Row, Sheet
from batchshop.instances.tables.records.clocks import Cell
from batchshop.instances.tables.vocabulary.units import (
    KILOGRAMS,
    LITRES,
    MASSES,
    PIECES,
    POWER_UNITS,
    SIZE_UNITS,
    WATTS,
    split_rate,
)

_SIGNS = {"€": "EUR", "£": "GBP", "euro": "EUR", "$": "$", "¥": "¥"}
_HUNDREDTHS = {"ct": None, "c": None, "cent": None, "cents": None, "p": "GBP", "rp": "CHF"}


def _unit_of(row: Row, column: str, units: Mapping[str, str]) -> str | None:
    value = row.get(column)
    word = value.unit if isinstance(value, Amount) else row.sheet.units.get(column, "")
    if column == "quantity" and not isinstance(value, Amount) and row.get("unit"):
        word = row.get("unit").lower()
    return units.get(split_rate(word)[0])


def _plain(row: Row, column: str) -> float:
    value = row.get(column)
    return value.value if isinstance(value, Amount) else float(value) if value % 1 else value


def _settle(
    cells: Sequence[Cell], units: Mapping[str, str], unit: str | None, *scales: Mapping[str, float]
) -> str | None:
    """Convert to the unit, or else to the first that is named. Return which it is."""
    owns = [_unit_of(row, column, units) for row, column in cells]
    unit = unit or next(filter(None, owns), None)
    target = units.get(str(unit).lower(), unit)
    for (row, column), own in zip(cells, owns, strict=True):
        row.values[column] = _plain(row, column)
        if own and target and own != target:
            if scale := next((s for s in scales if own in s and target in s), None):
                row.values[column] = tidy(row.get(column) * scale[own] / scale[target])
            else:
                place = row.sheet.within(f"column {column!r}")
                both = listing(map(repr, (target, own)))
                row.sheet.faults.add(place, f"sizes and capacities are in {both}. Use one unit.")
    return unit


def settle_powers(sheets: Sequence[Sheet], unit: str | None) -> str | None:
    return _settle([cell for s in sheets for cell in s.filled("power")], POWER_UNITS, unit, WATTS)


def settle_sizes(sheets: Sequence[Sheet], orders: Sheet, unit: str | None) -> str | None:
    """The capacities' unit rules. Where that is pieces, weights are of no account."""
    cells = [cell for sheet in sheets for cell in sheet.filled("size")]
    capacities = [(row, column) for row, column in cells if column == "capacity"]
    held = next(filter(None, (_unit_of(*cell, SIZE_UNITS) for cell in capacities)), None)
    _take_weights_for_sizes(orders, held)
    for row, column in [cell for cell in orders.filled("quantity") if cell[1] == "quantity"]:
        own, row.values[column] = _unit_of(row, column, SIZE_UNITS), _plain(row, column)
        if own not in (None, PIECES) and "size" not in row.values:
            _as_size(row, column, own)
    sizes = [cell for sheet in sheets for cell in sheet.filled("size") if cell[1] != "capacity"]
    if held == PIECES and "quantity" in orders.columns:
        weights = [
            cell
            for cell in sizes
            if _unit_of(*cell, SIZE_UNITS) in MASSES and cell[1] != "min_load"
        ]
        for row, column in weights:
            del row.values[column]
        sizes = [(row, column) for row, column in sizes if column in row.values]
    return _settle([*capacities, *sizes], SIZE_UNITS, unit, KILOGRAMS, LITRES)


def settle_named_sizes(cells: Sequence[Cell]) -> None:
    """For one named capacity and all that take of it, in whatever unit."""
    words = {row.sheet.units[column] for row, column in cells}
    words |= {row.get(c).unit for row, c in cells if isinstance(row.get(c), Amount)}
    units = {split_rate(word)[0]: split_rate(word)[0] for word in words} | SIZE_UNITS
    _settle(cells, units, None, KILOGRAMS, LITRES)


def _take_weights_for_sizes(orders: Sheet, held: str | None) -> None:
    """A plain weight says how much lateness counts, unless capacities are masses."""
    if "weight" not in orders.columns or not orders.rows:
        return
    rows = [row for row in orders.rows if row.get("weight") is not None]
    is_only_mass = held in MASSES and not {"size", "piece_size"} & orders.columns.keys()
    if is_only_mass and rows:
        notify(
            f"{rows[0].place('weight')}: as capacities are in {held}, this is read as the size. If "
            "it says how much lateness counts, add a column 'size'."
        )
    for row in rows:
        own, row.values["weight"] = _unit_of(row, "weight", SIZE_UNITS), _plain(row, "weight")
        if own in MASSES or is_only_mass:
            _as_size(row, "weight", str(own or held))


def _as_size(row: Row, column: str, unit: str) -> None:
    row.sheet.kinds["size"] = row.sheet.layout.columns["size"]
    row.values.setdefault("size", Amount(row.values.pop(column), unit))


def _currency(word: str) -> str | None:
    code = word.upper() if re.fullmatch("[a-z]{3}", word) else None
    return _SIGNS.get(word) or _HUNDREDTHS.get(word, code)


def settle_prices(
    tariffs: Sequence[Sheet], power_unit: str | None, currency: str | None
) -> tuple[str | None, str | None]:
    """Make each price one for an hour at a unit of power. Return that unit and the currency."""
    for row, column in (cell for sheet in tariffs for cell in sheet.filled("price")):
        price = row.get(column)
        titled = split_rate(row.sheet.units[column])
        own = split_rate(price.unit) if isinstance(price, Amount) else ("", "")
        money, per = own[0] or titled[0], (own[1] or titled[1]).replace(" ", "").removesuffix("h")
        factor = 0.01 if money in _HUNDREDTHS else 1.0
        if per in POWER_UNITS:
            power_unit = power_unit or "kW"
            factor *= WATTS[power_unit] / WATTS[POWER_UNITS[per]]
        elif per:
            place = row.sheet.within("the header")
            row.sheet.faults.add(place, f"the price is per {brief(per)}. Give it per kWh or MWh.")
        currency = currency or _currency(money) or _currency(titled[0])
        value = _plain(row, column)
        row.values[column] = value if factor == 1 else float(f"{value * factor:.12g}")
    return power_unit, currency
