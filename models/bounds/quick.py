"""Bounds that need no solver and take moments, so that every result has a gap."""

from collections.abc import Callable, Collection, Iterator
from functools import cached_property

from batchshop.core.flat.columns import FlatProblem
from batchshop.core.objectives import Objective
from batchshop.core.problem.rules import Support
from batchshop.core.task import Task
from batchshop.models.bounds.bound import RELAXED_RULES, Bound, ranked
from batchshop.models.bounds.hours import setup_bounds, window_bounds
from batchshop.models.bounds.job_costs import LEAST_COSTS, alone_bounds, queue_bounds
from batchshop.models.bounds.makespan import load_bounds, makespan_bounds
from batchshop.models.bounds.stages import Stage, separate_stages, stages_of
from batchshop.models.bounds.tariff import bill_bounds
from batchshop.models.bounds.work import busy_time_bounds, energy_bounds, past_of

_SECONDS_PER_OPERATION, _SECONDS_PER_OPTION, _SECONDS_PER_TIMETABLED_OPTION = 4e-6, 3e-7, 3e-6
_AFFORDABLE_SECONDS = 0.5  # even with no time left
_MOST_SHARE = 0.5  # of the time that is left


class _Shop:
    """What the families of bounds share, worked out when one first asks for it."""

    def __init__(self, flat: FlatProblem, is_hurried: bool) -> None:
        self.flat, self.is_hurried = flat, is_hurried

    @cached_property
    def stages(self) -> list[Stage]:
        return (separate_stages if self.is_hurried else stages_of)(self.flat)

    @cached_property
    def past(self) -> dict[str, float]:
        return past_of(self.flat)

    @cached_property
    def spans(self) -> list[Bound]:
        if self.is_hurried:
            return list(load_bounds(self.flat, self.stages))
        return [*makespan_bounds(self.flat, self.stages), *window_bounds(self.flat, self.stages)]

    @cached_property
    def switched_off(self) -> float:
        """No machine is off before this, unless each goes off after its own last batch."""
        is_shared = self.flat.problem.idle_until == "makespan"
        return max((bound.value for bound in self.spans), default=0.0) if is_shared else 0.0


def _for(*measures: str) -> Support:
    return Support.of(RELAXED_RULES, measures)


_FAMILIES: list[tuple[Support, Callable[[_Shop], Iterator[Bound]]]] = [
    (_for("makespan", *LEAST_COSTS), lambda s: alone_bounds(s.flat, s.is_hurried)),
    (_for("makespan"), lambda s: iter(s.spans)),
    (
        _for("flow_time", "tardiness", "earliness_tardiness", "order_tardiness"),
        lambda s: queue_bounds(s.flat, s.stages),
    ),
    (_for("busy_time"), lambda s: busy_time_bounds(s.flat, s.stages)),
    (_for("setup_cost"), lambda s: setup_bounds(s.flat, s.stages)),
    (_for("energy"), lambda s: energy_bounds(s.flat, s.stages, s.switched_off)),
    (_for("energy_cost"), lambda s: bill_bounds(s.flat, s.stages, s.switched_off)),
]


def must_hurry(task: Task) -> bool:
    """Whether the shop is so large that all the quick bounds would take the search's time."""
    flat, budget = task.flat, task.budget
    each = _SECONDS_PER_TIMETABLED_OPTION if flat.is_timetabled else _SECONDS_PER_OPTION
    seconds = each * len(flat.options.time) + _SECONDS_PER_OPERATION * flat.operation_count
    spare = budget.remaining - task.seconds_to_finish(1)
    return seconds > max(_AFFORDABLE_SECONDS, _MOST_SHARE * spare)


def least_of_the_rest(flat: FlatProblem, objective: Objective, known: Collection[str]) -> float:
    """Bound the objective's terms but those that another argument covers."""
    rest = Objective("", tuple(term for term in objective.terms if term[0] not in known))
    return ranked(flat, rest, quick_bounds(flat, dict(rest.terms), is_hurried=True))[0].value


def quick_bounds(
    flat: FlatProblem, measures: Collection[str], is_hurried: bool = False
) -> Iterator[Bound]:
    """Yield bounds on the measures, and on any others that come free. Hurried ones are weaker."""
    shop = _Shop(flat, is_hurried)
    for support, family in _FAMILIES:
        if support.covers(flat) and not support.measures.isdisjoint(measures):
            for bound in family(shop):
                # Those that add up over batches are on the open work, and the past is known.
                value = bound.value + shop.past.get(bound.objective, 0.0)
                yield Bound(bound.objective, value, bound.argument)
