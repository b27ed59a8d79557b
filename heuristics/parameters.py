"""The parameters of `search`. Each share is of the time, or of the iterations, that is left."""

from typing import TYPE_CHECKING, Annotated, Literal

from msgspec import Meta

from batchshop.core.parameters import Parameters

if TYPE_CHECKING:  # It loads numpy, and the command line's help must not.
    from batchshop.core.task import Task

Share = Annotated[float, Meta(ge=0, le=1)]


class SearchParameters(Parameters, frozen=True):
    """In the order in which the search spends its time: see docs/search.md."""

    rule_share: Share = 0.55  # in a large shop, the most for a first plan by dispatching rules
    section_operations: Annotated[int, Meta(ge=0)] = 900  # in a section of a large plan
    outward_share: Share = 0.2  # in a replan, to search outward from the repaired plan
    first_plan_share: Share = 0.06  # in a race, for the valid plan that all trials start from
    trial_share: Share = 0.04  # for each search's trial
    polish_share: Share = 0.12  # to mend and finish a plan of a stand-in, or of rigid jobs
    extremes_share: Share = 0.4  # of a front's time, for each objective alone
    opening_share: Share = 0.03  # for a short annealing that gives an early answer
    job_order_share: Share = 0.8  # for annealing job orders, in a flow shop without batches
    main_share: Share = 0.88  # for the long annealing; the rest polishes
    tabu: bool = True  # whether tabu search takes part, for the makespan of routes
    heat: Annotated[float, Meta(ge=0.001, le=1000)] = 1.0  # a factor on the measured heat
    tie_share: Share = 0.03  # for the tie-breaks, unless the objective is proven earlier
    steered_tie_share: Share = 0.15  # the same in a replan, and under the plant's rules


class DispatchParameters(Parameters, frozen=True):
    rule: Literal["atc", "fifo"] = "atc"


def parameters_of(task: "Task") -> SearchParameters:
    """Return the task's, or the defaults where the search works for another method."""
    given = task.parameters
    return given if isinstance(given, SearchParameters) else SearchParameters()
