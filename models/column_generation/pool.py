"""The batches that column generation and the search have met."""

from dataclasses import dataclass, field

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats
from batchshop.core.objectives import Objective
from batchshop.core.problem.rules import CONTENTS, Support
from batchshop.models.arrangement import Group

PRICED_MEASURES = frozenset({"makespan", "energy", "busy_time"})
_RECOMBINING = Support.of(
    CONTENTS
    | {"release", "maintenance", "finish_by", "available", "breaks", "downtime", "capacities"},
    PRICED_MEASURES,
)


@dataclass
class Pool:
    """`stops` are those of the most promising branch, per machine with maintenance."""

    batches: list[Group] = field(default_factory=list)
    stops: Floats = field(default_factory=lambda: np.empty(0))
    knows_all_capacities: bool = True  # or else most of its batches are overfull


def can_recombine(flat: FlatProblem, objective: Objective) -> bool:
    """Whether any batches that hold every operation make a draft, and mostly decide its value."""
    return _RECOMBINING.covers(flat, [objective]) and flat.has_batches
