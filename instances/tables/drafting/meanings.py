"""Words each column's role as a title that the reader knows, and says what is in doubt."""

from collections.abc import Sequence
from typing import NamedTuple

from batchshop.instances.tables.drafting.capacities import DIMENSIONS, Pair
from batchshop.instances.tables.drafting.durations import (
    DURATIONS,
    is_open_what_for,
    is_per_pass,
    unit_of,
)
from batchshop.instances.tables.drafting.fits import Cast, Fit
from batchshop.instances.tables.drafting.known_titles import known_column, says_itself
from batchshop.instances.tables.drafting.roles import Kind
from batchshop.instances.tables.drafting.series import Series
from batchshop.instances.tables.drafting.sheet_kinds import (
    MACHINES,
    ORDERS,
    PARTS,
    RECIPES,
    RESOURCES,
    ROUTINGS,
    TOOLS,
)
from batchshop.instances.tables.drafting.spots import Spot
from batchshop.instances.tables.drafting.support import Plant
from batchshop.instances.tables.drafting.wording import wording_of
from batchshop.instances.tables.vocabulary.layouts import stem_of
from batchshop.instances.tables.vocabulary.systems import Sense

DETAIL = "detail"
SURE_MARGIN = 2
_TITLES = {"family": "recipe", "piece_size": "piece weight", "piece_time": "time per piece"}
_PLAIN_DOMAINS = ("job", "part", "place")
"""A match on another sheet is enough to be sure of these."""
_TITLES |= {"pass_time": "time per pass", "order_time": "time per order"}
_SIZES = ("capacity", "min_load", "size", "piece_size")


class Meaning(NamedTuple):
    title: str
    doubt: str = ""


def meaning_of(spot: Spot, fit: Fit, kind: Kind, plant: Plant, pairs: Sequence[Pair]) -> Meaning:
    column, cast = spot.column, fit.casts[spot]
    if says_itself(column.title, kind.layout):
        is_detail = "detail" in column.title.partition(":")[0].lower()
        return Meaning(DETAIL if is_detail else column.title)
    says_more = fit.spot("per") or any(word.is_divisor for word in column.wording.words)
    if not says_more and (sense := _sense_in_system(column.title, fit, plant)):
        unit = column.wording.unit("time") or sense.unit
        return Meaning(_with_unit(_title(sense.column, kind), unit))
    if pair := next((pair for pair in pairs if spot in (pair.capacity, pair.demand)), None):
        return _paired(spot, fit, pair)
    may_use = kind in (ROUTINGS, RECIPES, MACHINES) and cast.title_odds < 1
    if may_use and (use := _use(column, plant)):
        return use
    if not cast.role:
        return _without_role(spot, fit, kind)
    role, doubt = cast.role.name, _doubt(spot, cast)
    if _is_outdone(spot, role, kind, pairs):
        return Meaning(DETAIL, f"may be {_title(role, kind)}, but other columns fill the machines")
    if role in DURATIONS and column.shape != "text":
        return _duration(spot, fit, kind, plant, doubt)
    return Meaning(_with_unit(_title(role, kind), _unit(column, role)), doubt)


def _sense_in_system(title: str, fit: Fit, plant: Plant) -> Sense | None:
    if not (system := plant.system):
        return None
    if fit.kind is MACHINES:
        return system.of_machines.get(stem_of(title))
    if fit.kind in (ORDERS, ROUTINGS):
        return (system.of_orders if fit.spot("job") else system.of_parts).get(stem_of(title))
    return None


def _is_outdone(spot: Spot, role: str, kind: Kind, pairs: Sequence[Pair]) -> bool:
    is_size = role in ("size", "piece_size") or (role == "capacity" and kind is MACHINES)
    mains = [own.source for pair in pairs if not pair.name for own in (pair.capacity, pair.demand)]
    is_known = known_column(spot.column.title, kind.layout)[1]
    return is_size and bool(pairs) and (spot.source in mains or not is_known)


def _title(role: str, kind: Kind) -> str:
    if kind is TOOLS:
        role = {"resource": "tool", "capacity": "count"}.get(role, role)
    return _TITLES.get(role, role.replace("_", " "))


def _with_unit(title: str, unit: str) -> str:
    return f"{title} ({unit})" if unit else title


def _unit(column: Series, role: str) -> str:
    wording = column.wording
    if role in _SIZES:
        return wording.unit(*DIMENSIONS) or wording.unit("pieces") * (role in _SIZES[:2])
    if role in ("power", "idle_power"):
        return wording.unit("power")
    if role == "price" and (per := wording.unit("energy", is_divisor=True)):
        return f"{wording.unit('money') or 'p' * any(w.text == 'p' for w in wording.words)}/{per}"
    if role == "throughput":
        return (
            f"{wording.unit(*DIMENSIONS) or 'pcs'}/{wording.unit('time', is_divisor=True) or 'h'}"
        )
    return ""


def _doubt(spot: Spot, cast: Cast) -> str:
    if cast.margin < SURE_MARGIN:
        other = cast.runner_up.name if cast.runner_up else DETAIL
        return f"may be {_TITLES.get(other, other.replace('_', ' '))}"
    is_linked = spot.sharing and cast.role and cast.role.domain in _PLAIN_DOMAINS
    is_shown = is_linked or spot.numbers_steps or spot.column.shape in ("clock", "weekdays")
    return "" if cast.title_odds > 1 or is_shown else "only the cells suggest it"


def _duration(spot: Spot, fit: Fit, kind: Kind, plant: Plant, doubt: str) -> Meaning:
    role, (unit, is_guess) = fit.role_of(spot), unit_of(spot, fit)
    if is_guess and plant.has_settings:
        return Meaning(_title(role, kind), doubt)
    title = _title(role, kind)
    if role == "time_per_size":
        title = f"time per {spot.column.wording.unit(*DIMENSIONS, is_divisor=True) or 'size'}"
    elif role in ("time", "piece_time") and is_per_pass(spot, fit, plant):
        title, doubt = "time per pass", "long on batch machines, and short elsewhere"
    elif is_open_what_for(spot, fit, plant):
        doubt = doubt or f"may be for {'each piece' if role == 'time' else 'the whole lot'}"
    if any(word.is_divisor and word.text.isdigit() for word in spot.column.wording.words):
        doubt = "it seems to be for several pieces, which needs a base quantity"
    guess = f"the unit is a guess from values near {spot.column.typical:g}" * is_guess
    return Meaning(_with_unit(title, unit), "; ".join(filter(None, (doubt, guess))))


def _paired(spot: Spot, fit: Fit, pair: Pair) -> Meaning:
    other = pair.demand if spot is pair.capacity else pair.capacity
    is_each = fit.role_of(spot) == "piece_size" or spot.column.wording.has("piece", "/piece")
    if spot is pair.capacity:
        title = "capacity"
    elif fit.kind is ROUTINGS:
        title = "step size"
    elif fit.kind is ORDERS and is_each:
        title = "piece size" if pair.name else "piece weight"
    else:
        title = "piece weight" if fit.kind is PARTS and not pair.name else "size"
    title += f": {pair.name}" * bool(pair.name)
    doubt = "" if pair.is_sure else f"it seems to go with {other.column.title!r}"
    return Meaning(_with_unit(title, spot.column.wording.unit(*DIMENSIONS)), doubt)


def _use(column: Series, plant: Plant) -> Meaning | None:
    """A column of small numbers under a title like a resource's name is how much of it is held."""
    if column.shape != "number" or column.typical > 20:
        return None
    lists = [spot.column for fit in plant.of_kind(RESOURCES) if (spot := fit.spot("resource"))]
    names = [str(own.cells[row]).strip() for own in lists for row in own.looks]
    words = {word.text for word in column.wording.words if "filler" not in word.concepts}
    named = [name for name in names if words & {word.text for word in wording_of(name).words}]
    if len(named) == 1:
        return Meaning(f"uses: {named[0]}")
    if column.wording.has("staff") and not column.wording.has("time", "price", "cost"):
        staff = [name for name in names if wording_of(name).has("staff")] or names
        return Meaning(f"uses: {staff[0]}", "it seems to count staff") if staff else None
    return None


def _without_role(spot: Spot, fit: Fit, kind: Kind) -> Meaning:
    """A column that has no role here may still be one that the reader knows."""
    column, cast = spot.column, fit.casts[spot]
    rank, known = known_column(column.title, kind.layout)
    is_weighed = any(role.name == known for role in kind.roles) and column.shape
    if known and not is_weighed and not fit.spot(known) and (column.shape or rank < 2):
        return Meaning(column.title)
    if known and column.shape and not fit.spot(known) and cast.margin < 4:
        return Meaning(DETAIL, f"titled like {_title(known, kind)}, but the cells do not fit")
    if cast.runner_up and cast.margin < SURE_MARGIN - 0.5:
        return Meaning(DETAIL, f"may be {_title(cast.runner_up.name, kind)}")
    is_measure = column.shape in ("number", "span", "clock", "flag")
    is_aside = column.wording.has("aside", "price", "cost", "money")
    is_foreign = not column.wording.concepts - {"id", "filler"}
    if is_measure and not is_aside and (is_foreign or kind not in (ORDERS, PARTS)):
        return Meaning(DETAIL, "these values may set a rule")
    if is_foreign and (other := next(iter(spot.partners), None)):
        return Meaning(DETAIL, f"its names are on sheet {other.source.name!r} too")
    return Meaning(DETAIL)
