"""Each column in its surroundings: its sheet, and the columns elsewhere with its names."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from batchshop.instances.tables.drafting.series import Series
from batchshop.instances.tables.drafting.sources import Source

_MOST_HOLDERS = 40
"""A name in more columns than these, such as 1, tells nothing."""


@dataclass(eq=False)
class Spot:
    column: Series
    source: Source
    partners: dict["Spot", float] = field(default_factory=dict)
    """The columns of other sheets that share its names, each with its affinity."""

    @property
    def sharing(self) -> float:
        return max(self.partners.values(), default=0)

    @property
    def owns_steps(self) -> bool:
        return any(owner is self.column for owner, _ in self.source.stepping)

    @property
    def has_routes(self) -> bool:
        """Whether its names have steps, here or elsewhere. Then they are no machines."""
        return self.owns_steps or any(other.owns_steps for other in self.partners)

    @cached_property
    def coverage(self) -> float:
        """The largest share of its names that one column elsewhere has too."""
        names = self.column.names
        return max((len(names & own.column.names) / len(names) for own in self.partners), default=0)

    @cached_property
    def places_steps(self) -> bool:
        """Every step has a place, which another sheet lists. Recipes and tools are for some."""
        is_free = not (self.has_routes or self.numbers_steps or self.follows_owner)
        return bool(self.source.stepping) and is_free and self.column.fill * self.coverage > 0.9

    @property
    def numbers_steps(self) -> bool:
        return any(step is self.column for _, step in self.source.stepping)

    @property
    def follows_owner(self) -> bool:
        """Whether it stays the same along a route, as a part's description does."""
        if not self.source.stepping or self.column.fill < 0.9:
            return False
        owner = self.source.stepping[0][0]
        return self.column.is_function_of(owner) and len(self.column.distinct) > 1

    def alike(self, *shapes: str) -> list[Series]:
        return [column for column in self.source.columns if column.shape in shapes]


def _columns(source: Source) -> list[Series]:
    """A matrix has one, which holds its classes."""
    return [source.matrix_classes] if source.matrix_classes else source.columns


def spots_of(sources: Sequence[Source]) -> dict[Source, list[Spot]]:
    spots = {source: [Spot(c, source) for c in _columns(source)] for source in sources}
    holders: dict[str, list[Spot]] = defaultdict(list)
    for spot in (spot for own in spots.values() for spot in own):
        for name in spot.column.names:
            holders[name].append(spot)
    groups = dict.fromkeys(tuple(own) for own in holders.values() if len(own) <= _MOST_HOLDERS)
    pairs = dict.fromkeys(
        (a, b) for own in groups for a in own for b in own if a.source is not b.source
    )
    for spot, other in pairs:
        if affinity := spot.column.affinity(other.column):
            spot.partners[other] = affinity
    return spots
