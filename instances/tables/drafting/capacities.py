"""Pairs what machines hold with what parts, orders or steps take of it."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from batchshop.instances.tables.drafting.fits import Fit, best_options
from batchshop.instances.tables.drafting.series import Series
from batchshop.instances.tables.drafting.sheet_kinds import MACHINES, ORDERS, PARTS, ROUTINGS
from batchshop.instances.tables.drafting.spots import Spot
from batchshop.instances.tables.drafting.support import Plant
from batchshop.instances.tables.drafting.wording import wording_of

DIMENSIONS = ("mass", "area", "volume", "length")
_PLAIN = {"id", "filler", "most", "capacity", "load", "count", "quantity", "due", "part", "piece"}
_PLAIN |= {"total", "order", "size", "pieces", "/piece", "/pieces", "/part", "/load"}
_NO_SIZE = ("time", "power", "money", "cost", "price", "least", "efficiency", "/time", "staff")
_SURE = 3


class Pair(NamedTuple):
    """The main pair has no name."""

    capacity: Spot
    demand: Spot
    name: str
    is_sure: bool


def pairs_in(plant: Plant) -> list[Pair]:
    held = [(s, fit) for fit in plant.of_kind(MACHINES) for s in _free(fit, "capacity")]
    taken = [
        (spot, fit)
        for kind in (PARTS, ORDERS, ROUTINGS)
        for fit in plant.of_kind(kind)
        for spot in _free(fit, "size", "piece_size")
    ]
    odds = [[_odds(*capacity, *demand) for demand in taken] for capacity in held]
    found = [
        (held[row], taken[option][0], odds[row][option])
        for row, option in enumerate(best_options(odds)[1])
        if option is not None
    ]
    found.sort(key=lambda pair: _claim_to_main(*pair[0]), reverse=True)
    pairs = list[Pair]()
    has_main = _counts_pieces(plant, [spot for (spot, _), _, _ in found])
    for (capacity, _), demand, own in found:
        name = _name(capacity.column, demand.column) if pairs or has_main else ""
        name += f" {len(pairs)}" * any(pair.name == name for pair in pairs)
        pairs.append(Pair(capacity, demand, name, own >= _SURE))
    return pairs


def _counts_pieces(plant: Plant, paired: list[Spot]) -> bool:
    """A capacity in pieces needs no column of sizes to be the main one."""
    mains = [spot for fit in plant.of_kind(MACHINES) if (spot := fit.spot("capacity"))]
    return any(spot not in paired and spot.column.wording.has("pieces") for spot in mains)


def _free(fit: Fit, *roles: str) -> Iterator[Spot]:
    for spot, cast in fit.casts.items():
        column, role = spot.column, fit.role_of(spot)
        is_other = any(
            word.concepts == {"aside"} or (word.concepts and word.concepts <= set(_NO_SIZE))
            for word in column.wording.words
        )
        is_free = not role or (cast.title_odds < 1 and role != "step" and not _is_needed(fit, role))
        if role in roles or (is_free and column.shape == "number" and not is_other):
            yield spot


def _is_needed(fit: Fit, role: str) -> bool:
    """An order's only number is its size, unless parts have weights to multiply it by."""
    part = fit.spot("part")
    lists = (other for other in part.partners if other.column.is_unique) if part else ()
    return role == "quantity" and any(other.alike("number") for other in lists)


def _dimensions(column: Series) -> set[str]:
    concepts = column.wording.concepts.intersection(DIMENSIONS)
    return {"mass"} if column.cell_unit in ("kg", "g", "t", "lb") else set(concepts)


def _telling_words(column: Series) -> list[str]:
    words = column.wording.words
    return [w.text for w in words if w.concepts.isdisjoint(_PLAIN) and w.text[1:]]


def _odds(capacity: Spot, machines: Fit, demand: Spot, owner: Fit) -> float:
    held, taken = capacity.column, demand.column
    odds = -1.5 + 1.2 * bool(machines.role_of(capacity) == "capacity")
    odds += 1.2 * (owner.role_of(demand) in ("size", "piece_size")) - (owner.kind is ROUTINGS)
    roles = {machines.role_of(capacity), owner.role_of(demand)}
    odds -= 0.3 * len(roles - {"", "capacity", "size", "piece_size"})
    ours, theirs = _dimensions(held), _dimensions(taken)
    odds += 3.5 if ours & theirs else -5 * bool(ours and theirs)
    odds += 3 * bool(set(_telling_words(held)) & set(_telling_words(taken)))
    odds += 1.5 * (held.wording.has("slot") and taken.wording.has("slot"))
    odds -= 4 * bool(held.wording.has("pieces") and theirs)
    odds -= 2 * bool((held.wording.has("slot") and theirs) or (taken.wording.has("slot") and ours))
    if held.wording.unit(*DIMENSIONS) == taken.wording.unit(*DIMENSIONS) or not ours & theirs:
        is_lot = owner.kind is ORDERS
        odds += 0.5 if taken.largest <= held.largest * (5 if is_lot else 1) else -3
    if not held.wording.concepts - {"id"} and not taken.wording.concepts - {"id"}:
        # With no words to go by, a second capacity is told by being filled like the first.
        main = machines.spot("capacity")
        is_alike = main and held.density < 1 and main.column.amounts.keys() >= held.amounts.keys()
        odds += 1.1 * bool(is_alike and owner.kind is PARTS)
    return odds - 0.01 * taken.index


def _claim_to_main(capacity: Spot, machines: Fit) -> tuple[bool, bool, bool, int]:
    """A least load is one of the main capacity."""
    column, least = capacity.column, machines.spot("min_load")
    is_bounded = least and _dimensions(least.column) & _dimensions(column)
    is_measured = bool(_dimensions(column)) or machines.role_of(capacity) == "capacity"
    return bool(is_bounded), "mass" in _dimensions(column), is_measured, -column.index


def _name(capacity: Series, demand: Series) -> str:
    """The capacity's own words, without units and such as 'max'."""
    shared = set(_telling_words(capacity)) & set(_telling_words(demand))
    words = [
        word
        for word in re.findall(r"[^\W\d_]{2,}", re.sub(r"[(\[].*", "", capacity.title))
        if not wording_of(word).is_unit and wording_of(word).concepts.isdisjoint(_PLAIN)
    ]
    telling = [w for w in words if any(own.text in shared for own in wording_of(w).words)]
    name = " ".join(telling or words) or min(_dimensions(capacity), default="space")
    return name[0].upper() + name[1:]
