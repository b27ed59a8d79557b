"""Finds what each sheet and column is. Each round weighs them anew by what the last one found."""

from collections.abc import Mapping, Sequence
from functools import cache

from batchshop.instances.tables.drafting.fits import Cast, Fit, best_options, weighed_options
from batchshop.instances.tables.drafting.known_titles import known_column, says_itself
from batchshop.instances.tables.drafting.name_looks import IMPOSSIBLE
from batchshop.instances.tables.drafting.roles import Kind, Role, title_odds
from batchshop.instances.tables.drafting.sheet_kinds import (
    CHANGEOVERS,
    DOWNTIME,
    HOLIDAYS,
    KINDS,
    ORDERS,
    ROUTINGS,
)
from batchshop.instances.tables.drafting.sources import Source
from batchshop.instances.tables.drafting.spots import Spot
from batchshop.instances.tables.drafting.support import Plant
from batchshop.instances.tables.vocabulary.columns import PLACES
from batchshop.instances.tables.vocabulary.layouts import FIRST_FOREIGN_RANK

_ROUNDS = 5
_OWN_TITLE, _FOREIGN_TITLE, _OWN_NAME, _MATRIX, _REPEAT = 7.25, 4.2, 6, 12, 2
_STEPPING = 3
_NAMED_BESIDE = "open name time date aside run part machine group"


def matched(spots: Mapping[Source, Sequence[Spot]], has_settings: bool) -> Plant:
    matcher, plant = _Matcher(spots), Plant({})
    for _ in range(_ROUNDS):
        plant = Plant(matcher.fits(plant), has_settings)
    return plant


class _Matcher:
    def __init__(self, spots: Mapping[Source, Sequence[Spot]]) -> None:
        self._spots = spots
        self._title_odds, self._look = cache(_title_odds), cache(_look)

    def fits(self, plant: Plant) -> dict[Source, Fit]:
        slots = [(kind, copy) for kind in KINDS for copy in range(kind.most)]
        odds = {
            (source, kind.name): [
                [self._odds(spot, role, kind, plant) for role in kind.roles] for spot in spots
            ]
            for source, spots in self._spots.items()
            for kind in KINDS
        }
        merits = [
            [own[kind.name] - _REPEAT * copy for kind, copy in slots]
            for source in self._spots
            for own in [{k.name: _merit(source, k, odds[source, k.name]) for k in KINDS}]
        ]
        choices = weighed_options(merits, [kind.name for kind, _ in slots])
        fits = {}
        for source, (slot, margin, other) in zip(self._spots, choices, strict=True):
            kind, runner_up = (None if k is None else slots[k][0] for k in (slot, other))
            casts = self._casts(source, kind, odds[source, kind.name]) if kind else {}
            fits[source] = Fit(kind, casts, margin, runner_up)
        return fits

    def _odds(self, spot: Spot, role: Role, kind: Kind, plant: Plant) -> float:
        look, titled = self._look(spot, role), self._title_odds(spot, role, kind.name)
        if titled == _OWN_TITLE and spot.column.shape == "number" and not role.domain:
            # Under the reader's own title, any numbers will do: a due date may be 480.
            return max(look, 0) + titled
        if min(look, titled) <= IMPOSSIBLE:
            return IMPOSSIBLE
        return look + titled + plant.support(spot, role, kind)

    def _casts(
        self, source: Source, kind: Kind, odds: Sequence[Sequence[float]]
    ) -> dict[Spot, Cast]:
        spots = self._spots[source]
        if source.matrix_classes:
            return {spots[0]: Cast(kind.roles[0], _MATRIX)}
        # The reader takes a machine's name for a work centre's, and the reverse.
        names = [role.domain if role.domain == "place" else role.name for role in kind.roles]
        casts = {}
        for spot, (option, margin, other) in zip(spots, weighed_options(odds, names), strict=True):
            role, runner_up = (None if k is None else kind.roles[k] for k in (option, other))
            titled = self._title_odds(spot, role, kind.name) if role else 0
            casts[spot] = Cast(role, margin, runner_up, titled)
        return casts


def _look(spot: Spot, role: Role) -> float:
    return role.look(spot) + role.prior if spot.column.shape else IMPOSSIBLE


def _title_odds(spot: Spot, role: Role, kind_name: str) -> float:
    kind = next(kind for kind in KINDS if kind.name == kind_name)
    odds = title_odds(spot.column.wording, role.cues, role.beside)
    rank, column = known_column(spot.column.title, kind.layout)
    if column == role.name:
        return _OWN_TITLE if rank < FIRST_FOREIGN_RANK else max(odds, _FOREIGN_TITLE)
    has_no_role = column and not rank and all(own.name != column for own in kind.roles)
    if has_no_role or says_itself(spot.column.title, kind.layout):
        return IMPOSSIBLE
    return odds


def _merit(source: Source, kind: Kind, odds: Sequence[Sequence[float]]) -> float:
    if source.matrix_classes:
        is_used = kind is CHANGEOVERS
        return _MATRIX + _name_odds(source, kind) if is_used else IMPOSSIBLE
    total, chosen = best_options(odds)
    found = {kind.roles[option].name for option in chosen if option is not None}
    if any(found.isdisjoint(need.split()) for need in kind.needs):
        return 0.1 if kind is ORDERS and source.body else IMPOSSIBLE
    if kind is HOLIDAYS and not found.isdisjoint(PLACES):
        total -= DOWNTIME.doubt
    if kind.layout is DOWNTIME.layout and _looks_like_orders(source):
        total -= DOWNTIME.doubt
    if source.stepping and kind is ROUTINGS and "step" in found:
        total += _STEPPING
    return total + _name_odds(source, kind) - kind.doubt


def _looks_like_orders(source: Source) -> bool:
    """They too have two dates."""
    has_keys = any(c.is_unique and c.fill == 1 and c.names and c.has_digits for c in source.columns)
    return has_keys and len(source.body) > 12


def _name_odds(source: Source, kind: Kind) -> float:
    is_own = kind.layout.is_named(source.name)
    if is_own and kind.layout is not DOWNTIME.layout:
        return _OWN_NAME
    # Names of files hold much besides, such as a plant's code or a date.
    odds = title_odds(source.wording, kind.cues, _NAMED_BESIDE)
    is_aside = any(word.concepts == {"aside"} for word in source.wording.words)
    return min(odds, 0) * 2 + max(odds, 0) / 2 - 2 if is_aside else odds
