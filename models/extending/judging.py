"""Checks a solver's schedule: against the problem by the checker, and against the additions."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from batchshop.core.checker.schedules import check_schedule
from batchshop.core.checker.values import measure_schedule
from batchshop.core.flat.columns import FlatProblem
from batchshop.core.numbers import SPACING, TOLERANCE, show
from batchshop.core.schedule import Schedule
from batchshop.models.arrangement import Arrangement, Run, schedule_of
from batchshop.models.data.model_data import ModelData
from batchshop.models.extending.forms import Additions, Form, Row, Symbol

Read = Callable[[Any], float | None]
"""Gives the value of a Pyomo variable in a solution."""

_PARTS = 3000  # of a unit: short decimals and thirds
_FORGIVEN = 10 * TOLERANCE  # in each time, measure or variable that is not whole


class Judged(NamedTuple):
    """`fault` is empty if the schedule is valid and meets the additions."""

    schedule: Schedule
    fault: str
    value: float = math.inf
    values: Mapping[Symbol, float] = {}


def judged_arrangement(
    data: ModelData, additions: Additions, arrangement: Arrangement, error: float, read: Read
) -> Judged:
    """Keep the solver's times, which are off by up to `error`. An earlier one may break a row."""
    flat = data.flat
    rough = judged(flat, additions, schedule_of(flat, arrangement, True, error), read)
    if not data.admits(arrangement):
        return rough._replace(fault="a batch passes a limit by less than the solver can tell")
    if not error:
        return rough
    neat = judged(flat, additions, schedule_of(flat, _snapped(arrangement, error), True), read)
    if neat.fault or rough.fault:
        return rough if neat.fault else neat
    # A snapped time may miss a window, and so move far. Else the rough one gains only by its error.
    starts = (sorted(batch.start for batch in own.schedule.batches) for own in (neat, rough))
    has_moved = any(abs(a - b) > 1 / _PARTS for a, b in zip(*starts, strict=True))
    return rough if has_moved and rough.value < neat.value else neat


def _snapped(arrangement: Arrangement, error: float) -> Arrangement:
    """Put in the simple fractions that rough times stand for."""
    reach = 2 * error + 16 * math.ulp(max(run.end for runs in arrangement for run in runs))

    def snapped(time: float) -> float:
        simple = round(time * _PARTS) / _PARTS
        return simple if abs(simple - time) <= reach else time - error

    return [[Run(*run[:2], *map(snapped, run[2:])) for run in runs] for runs in arrangement]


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


def room(form: Form, values: Mapping[Symbol, float]) -> float:
    """Return by how much a form may be off."""
    return sum(
        abs(factor) * (_FORGIVEN * (not symbol.is_whole) + 64 * SPACING * abs(values[symbol]))
        for symbol, factor in form.terms.items()
    )


def _faults(row: Row, values: Mapping[Symbol, float]) -> Iterator[str]:
    excess = row.form.value(values)
    if (not row.when or row.when.value(values)) and excess > room(row.form, values):
        yield f"{row.name} is missed by {show(excess, 4)}"
