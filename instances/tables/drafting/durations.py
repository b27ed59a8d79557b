"""The unit of a column of durations, and what its times are for."""

from statistics import median

from batchshop.instances.tables.drafting.fits import Fit
from batchshop.instances.tables.drafting.sheet_kinds import ROUTINGS
from batchshop.instances.tables.drafting.spots import Spot
from batchshop.instances.tables.drafting.support import Plant

_MOST_HOURS = {
    **dict.fromkeys(("time", "max_time", "duration", "turnaround"), 14),
    **dict.fromkeys(("setup_time", "cleanup_time"), 4),
    **{"piece_time": 0.3, "time_per_size": 0.01, "min_wait": 12, "max_wait": 100},
    **{"delay": 100, "after": 2000},
}
"""A typical number above this is rather one of minutes."""
DURATIONS = frozenset(_MOST_HOURS)
_SAYS_WHAT_FOR = ("piece", "/piece", "/pieces", "/part", "/load", "/pass", "load", "fixed")


def unit_of(spot: Spot, fit: Fit) -> tuple[str, bool]:
    """Return the unit, or nothing if the cells have their own, and whether it is a guess."""
    column, role = spot.column, fit.role_of(spot)
    if unit := column.wording.unit("time"):
        return unit, False
    if column.shape != "number" or fit.spot("time_unit"):
        return "", False
    if role == "piece_time" and column.typical > _MOST_HOURS["setup_time"] / 4:
        return "min", True
    if role in ("piece_time", "time_per_size") and (setup := fit.spot("setup_time", "time")):
        # A sheet's times tend to share a unit, and whole loads show it best.
        return unit_of(setup, fit)[0] or "min", True
    typical = max(column.typical, column.largest / 4)
    return "h" if typical <= _MOST_HOURS[role] else "min", True


def is_per_pass(spot: Spot, fit: Fit, plant: Plant) -> bool:
    """Whether one column holds the times of whole loads, and of single pieces elsewhere."""
    if spot.column.wording.has(*_SAYS_WHAT_FOR) or fit.spot("per", "base_quantity", "time_unit"):
        return False
    if fit.spot("time") and fit.spot("piece_time"):
        return False
    batched, single = plant.amounts_by_batching(spot)
    return bool(batched and single) and median(batched) > 8 * median(single)


def is_open_what_for(spot: Spot, fit: Fit, plant: Plant) -> bool:
    """Whether nothing but its size tells a time per piece from one per load."""
    is_said = spot.column.wording.has(*_SAYS_WHAT_FOR) or fit.spot("per", "base_quantity")
    role, (_, single) = fit.role_of(spot), plant.amounts_by_batching(spot)
    is_alone = role == "time" and fit.kind is ROUTINGS and not fit.spot("piece_time")
    return not is_said and (role == "piece_time" or (is_alone and bool(single)))
