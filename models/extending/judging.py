"""Checks a solver's schedule: against the problem by the checker, and against the additions."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from batchshop.core.checker.schedules import check_schedule
from batchshop.core.checker.values import measure_schedule
from batchshop.core.flat.columns import FlatProblem
from batchshop.core.numbers import SPACING, TOLERANCE, show
from batchshop.core.schedule import Schedule
from batchshop.models.extending.forms import Additions, Row, Symbol

Read = Callable[[Any], float | None]
"""Gives the value of a Pyomo variable in a solution."""

_FORGIVEN = 10 * TOLERANCE  # in each time, measure or variable that is not whole


class Judged(NamedTuple):
    """`fault` is empty if the schedule is valid and meets the additions."""

    schedule: Schedule
    fault: str
    value: float = math.inf
    values: Mapping[Symbol, float] = {}


def judged(flat: FlatProblem, additions: Additions, schedule: Schedule, read: Read) -> Judged:
    """Times, places and measures are the schedule's own. Only other variables are `read`."""
    if violations := check_schedule(flat.problem, schedule):
        return Judged(schedule, violations[0])
    measures, first = measure_schedule(flat.problem, schedule), flat.first_operation
    homes = {first[job] + step - 1: own for own in schedule.batches for job, step in own.operations}
    values: dict[Symbol, float] = {}
    for symbol in additions.symbols:
        match symbol.kind, symbol.key:
            case "start" | "end", operation:
                values[symbol] = getattr(homes[operation], symbol.kind)
            case "on", (operation, machine):
                values[symbol] = int(
                    homes[operation].machine == flat.problem.machines[machine].name
                )
            case "together", (a, b):
                values[symbol] = int(homes[a] is homes[b])
            case "measure", name:
                values[symbol] = measures[name]
            case _ if (value := read(symbol.variable)) is not None:
                values[symbol] = round(value) if symbol.is_whole else value
            case _:
                return Judged(schedule, f"{symbol.key} has no value")
    faults = (fault for row in additions.rows for fault in _faults(row, values))
    return Judged(schedule, next(faults, ""), additions.objective.value(values), values)


def _faults(row: Row, values: Mapping[Symbol, float]) -> Iterator[str]:
    terms = row.form.terms.items()
    room = sum(
        abs(f) * (_FORGIVEN * (not s.is_whole) + 64 * SPACING * abs(values[s])) for s, f in terms
    )
    if (not row.when or row.when.value(values)) and (excess := row.form.value(values)) > room:
        yield f"{row.name} is missed by {show(excess, 4)}"
