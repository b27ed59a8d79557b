"""What the other sheets, as they are read so far, say for or against a column's role."""

import math
from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property

from batchshop.instances.tables.drafting.fits import Fit
from batchshop.instances.tables.drafting.roles import Kind, Role
from batchshop.instances.tables.drafting.series import names_in
from batchshop.instances.tables.drafting.sheet_kinds import MACHINES, ORDERS, RESOURCES, ROUTINGS
from batchshop.instances.tables.drafting.sources import Source
from batchshop.instances.tables.drafting.spots import Spot
from batchshop.instances.tables.drafting.work_roles import STEPS
from batchshop.instances.tables.vocabulary.systems import System, system_of

_MATCH, _SURE = 4, 3
_NEEDS_A_LIST = {"tool": 1, "uses": 2, "resource": 1, "setup_class": 1, "routing": 1}
"""What it costs a role if no other sheet has its names."""
_OF_STEPS = frozenset(role.name for role in STEPS)
_LONGEST_PIECE_MINUTES = 15


class Plant:
    """With a sheet of settings, the time unit and the start are left to that."""

    def __init__(self, fits: Mapping[Source, Fit], has_settings: bool = False) -> None:
        self.fits, self.has_settings = fits, has_settings
        self._holders: dict[str, dict[Spot, float]] = defaultdict(dict)
        for fit in fits.values():
            for spot, cast in fit.casts.items():
                if cast.role and cast.role.domain:
                    belief = min(1, (min(cast.margin, fit.margin) + 0.5) / _SURE)
                    self._holders[cast.role.domain][spot] = belief

    @cached_property
    def system(self) -> System | None:
        return system_of(title for source in self.fits for title in source.titles.values())

    @cached_property
    def linked(self) -> frozenset[Source]:
        """The sheets that share names with one that is read."""
        spots = (spot for fit in self.fits.values() for spot in fit.casts)
        return frozenset(other.source for spot in spots for other in spot.partners)

    def of_kind(self, kind: Kind) -> list[Fit]:
        return [fit for fit in self.fits.values() if fit.kind is kind]

    def support(self, spot: Spot, role: Role, kind: Kind) -> float:
        if kind is ORDERS and role.name in _OF_STEPS and not spot.source.stepping:
            is_routed = any(f is not self.fits.get(spot.source) for f in self.of_kind(ROUTINGS))
            if is_routed or role.name in ("step", "operation"):
                return -8
        if role.name in ("time", "piece_time", "setup_time") and kind in (ORDERS, ROUTINGS):
            return self._time_support(spot, role.name)
        if role.name == "staff" and (fit := self.fits.get(spot.source)) and fit.spot("resource"):
            return _MATCH
        support = self._name_support(spot, role) if role.domain and self.fits else 0
        return max(support, 0) if kind is RESOURCES else support

    def _name_support(self, spot: Spot, role: Role) -> float:
        holders = self._elsewhere(role.domain, spot)
        if role.name == "family" and not holders:
            # Without any other recipe, changeovers go by this column, and so may loads.
            return 0.9 * _MATCH * self._match(spot, self._elsewhere("class", spot))
        if role.domain == "class" and role.name != "setup_class":
            holders |= self._elsewhere("recipe", spot)
        if match := self._match(spot, holders):
            return _MATCH * match
        if not holders:
            return -_NEEDS_A_LIST.get(role.name, 0) * (0.3 if spot.sharing else 4)
        return -role.miss * max(holders.values())

    def _elsewhere(self, domain: str, spot: Spot) -> dict[Spot, float]:
        return {s: b for s, b in self._holders[domain].items() if s.source is not spot.source}

    @staticmethod
    def _match(spot: Spot, holders: Mapping[Spot, float]) -> float:
        return max((holders.get(other, 0) * own for other, own in spot.partners.items()), default=0)

    def _time_support(self, spot: Spot, role: str) -> float:
        """Batch machines take a time per load, and short times elsewhere are each piece's."""
        batched, single = self.amounts_by_batching(spot)
        if role == "setup_time":
            is_round = all(a % 5 == 0 or (a < 4 and a % 0.25 == 0) for a in single)
            return 1.2 * (is_round and len(single) > 5 * len(batched))
        lean = 0.0
        if batched and len(single) <= 0.1 * len(batched):
            lean = -2
        elif minutes := self._minutes(spot):
            lean = max(-1.5, min(1.5, math.log(_LONGEST_PIECE_MINUTES / minutes)))
            lean += 0.7 * (bool(self._batch_places) and not batched)
            lean -= 1.5 * all(a % 5 == 0 or (a < 1 and a % 0.25 == 0) for a in single)
        return lean * (0.6 if role == "piece_time" else -0.6)

    @staticmethod
    def _minutes(spot: Spot) -> float:
        column = spot.column
        unit = column.wording.unit("time") if column.shape == "number" else "min"
        return abs(column.typical) * {"s": 1 / 60, "h": 60, "d": 1440}.get(unit, 1)

    def amounts_by_batching(self, spot: Spot) -> tuple[list[float], list[float]]:
        """Return a column's numbers for steps on batch machines, and for the others."""
        fit = self.fits.get(spot.source)
        place = fit.spot("work_centre", "machine") if fit else None
        batched, single = list[float](), list[float]()
        for row, amount in spot.column.amounts.items():
            own = names_in(place.column.keys[row]) if place else ()
            (single if self._batch_places.isdisjoint(own) else batched).append(amount)
        return batched, single

    @cached_property
    def _batch_places(self) -> frozenset[str]:
        return frozenset(
            place.column.keys[row]
            for fit in self.of_kind(MACHINES)
            if (capacity := fit.spot("capacity"))
            for place in (fit.spot("machine"), fit.spot("work_centre"))
            if place
            for row, amount in capacity.column.amounts.items()
            if amount != 1
        )
