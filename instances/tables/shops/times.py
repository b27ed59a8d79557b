"""A row's times: for the load, for each piece, and for each unit of size."""

from collections.abc import Mapping
from typing import Any

from batchshop.core.errors import brief
from batchshop.core.numbers import tidy
from batchshop.instances.tables.columns.sheets import Row
from batchshop.instances.tables.shops.fitting import Rate
from batchshop.instances.tables.vocabulary.columns import TIME_COLUMNS
from batchshop.instances.tables.vocabulary.units import (
    KILOGRAMS,
    LITRES,
    PIECES,
    SIZE_RATES,
    SIZE_UNITS,
    split_rate,
)

_PER_LOAD = frozenset({"load", "batch", "lot", "order", "cycle", "charge", "fixed"})


def time_in(row: Row, facts: Mapping[str, Any], size_unit: str | None) -> tuple[float, Rate]:
    if row.values.keys().isdisjoint(TIME_COLUMNS[1:]) and "time" not in facts:
        places = [(part, column) for column in TIME_COLUMNS for part in row.parts or [row]]
        part, column = next((p for p in places if p[1] in p[0].sheet.columns), places[0])
        part.has(column)
    time, each, per_size = (facts.get(column) or 0 for column in TIME_COLUMNS)
    if per_size:
        unit = split_rate(row.source("time_per_size").sheet.units.get("time_per_size", ""))[1]
        per_size *= _units_in_one(row, "time_per_size", unit, size_unit)
    per, base = (
        str(facts.get("per") or "").lower().removeprefix("per").strip(" /"),
        facts.get("base_quantity"),
    )
    if SIZE_UNITS.get(per) == PIECES or (base and not (per or each or per_size)):
        time, each = 0, each + time
    elif per in SIZE_RATES:
        time, per_size = 0, per_size + time * _units_in_one(row, "per", per, size_unit)
    elif per and per not in _PER_LOAD:
        row.blame("per", f"found {brief(facts['per'])}. Give 'load', 'piece' or a unit of size.")
    time = tidy(time + facts["setup_time"]) if facts.get("setup_time") else time
    return time, Rate(each / (base or 1), per_size / (base or 1))


def _units_in_one(row: Row, column: str, word: str, size_unit: str | None) -> float:
    """Return how many of the time's units there are in one unit of the sizes."""
    own, target = SIZE_RATES.get(word), (size_unit or "").lower()
    target = SIZE_RATES.get(target) or target
    if not (own and target) or own == target:
        return 1
    for scale in (KILOGRAMS, LITRES):
        if own in scale and target in scale:
            return scale[target] / scale[own]
    row.blame(column, f"the time is per {own}, but sizes are in {target}. Give it per {target}.")
    return 1
