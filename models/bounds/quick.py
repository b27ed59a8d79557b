"""Bounds that need no solver and take moments, so that every result has a gap."""

from collections.abc import Callable, Collection, Iterator
from functools import cached_property

from batchshop.core.flat.columns import FlatProblem
from batchshop.core.problem.rules import Support
from batchshop.models.bounds.bound import RELAXED_RULES, Bound
from batchshop.models.bounds.hours import setup_bounds, window_bounds
from batchshop.models.bounds.job_costs import LEAST_COSTS, alone_bounds, queue_bounds
from batchshop.models.bounds.makespan import makespan_bounds
from batchshop.models.bounds.stages import Stage, stages_of
from batchshop.models.bounds.tariff import bill_bounds
from batchshop.models.bounds.work import busy_time_bounds, energy_bounds, past_of


class _Shop:
    """What the families of bounds share, worked out when one first asks for it."""

    def __init__(self, flat: FlatProblem) -> None:
        self.flat = flat

    @cached_property
    def stages(self) -> list[Stage]:
        return stages_of(self.flat)

    @cached_property
    def past(self) -> dict[str, float]:
        return past_of(self.flat)

    @cached_property
    def spans(self) -> list[Bound]:
        return [*makespan_bounds(self.flat, self.stages), *window_bounds(self.flat, self.stages)]

    @cached_property
    def switched_off(self) -> float:
        """No machine is off before this, unless each goes off after its own last batch."""
        is_shared = self.flat.problem.idle_until == "makespan"
        return max(bound.value for bound in self.spans) if is_shared else 0.0


def _for(*measures: str) -> Support:
    return Support.of(RELAXED_RULES, measures)


_FAMILIES: list[tuple[Support, Callable[[_Shop], Iterator[Bound]]]] = [
    (_for("makespan", *LEAST_COSTS), lambda s: alone_bounds(s.flat)),
    (_for("makespan"), lambda s: iter(s.spans)),
    (
        _for("flow_time", "tardiness", "earliness_tardiness"),
        lambda s: queue_bounds(s.flat, s.stages),
    ),
    (_for("busy_time"), lambda s: busy_time_bounds(s.flat, s.stages)),
    (_for("setup_cost"), lambda s: setup_bounds(s.flat, s.stages)),
    (_for("energy"), lambda s: energy_bounds(s.flat, s.stages, s.switched_off)),
    (_for("energy_cost"), lambda s: bill_bounds(s.flat, s.stages, s.switched_off)),
]


def quick_bounds(flat: FlatProblem, measures: Collection[str]) -> Iterator[Bound]:
    """Yield bounds on the measures, and on any others that come free."""
    shop = _Shop(flat)
    for support, family in _FAMILIES:
        if support.covers(flat) and not support.measures.isdisjoint(measures):
            for bound in family(shop):
                # Those that add up over batches are on the open work, and the past is known.
                value = bound.value + shop.past.get(bound.objective, 0.0)
                yield Bound(bound.objective, value, bound.argument)
