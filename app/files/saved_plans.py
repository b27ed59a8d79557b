"""Reads a result file, or a plan that was written as a spreadsheet and perhaps edited there."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path

from msgspec.structs import asdict, astuple

from batchshop.core.checker.schedules import check_schedule
from batchshop.core.checker.values import measure_schedule
from batchshop.core.dates import Dating
from batchshop.core.flat.flattening import flatten
from batchshop.core.flat.steps import lowest_value
from batchshop.core.lateness import with_lot_lateness
from batchshop.core.numbers import tidy
from batchshop.core.objectives import MEASURES, Objective, measures_used, parse_objectives
from batchshop.core.problem.shop import Problem
from batchshop.core.replanning.relotting import in_lots_of
from batchshop.core.replanning.traces import traces_of, unlike
from batchshop.core.result import Solution
from batchshop.files.outputs import Result
from batchshop.instances.files import read_bytes, reading, text_of
from batchshop.instances.formats import Location, grids_in_workbook, handler_for
from batchshop.instances.json_files import parse_result
from batchshop.instances.redating import redated
from batchshop.instances.tables.cells.grids import Grid, parse_csv
from batchshop.instances.tables.plans.reading import DISPATCH, is_read, plan_in
from batchshop.models.bounds.bound import strongest
from batchshop.models.bounds.quick import quick_bounds


def read_result(source: Location, problem: Problem) -> Result:
    """Read a saved result (.json) or plan (a workbook, .csv). To check it, see `check`."""
    with reading(source):
        return handler_for(Path(source), _READERS)(read_bytes(Path(source)), problem)


def _from_json(content: bytes, problem: Problem) -> Result:
    (data, saved), own = parse_result(text_of(content)), Dating.of(problem)
    problem = in_lots_of(data, problem)
    fields = asdict(redated(data, saved, own).replace(traces=unlike(problem, data.traces)))
    is_undated, is_untraced = bool(own and not saved), not data.traces and bool(traces_of(problem))
    return Result(problem=problem, is_undated=is_undated, is_untraced=is_untraced, **fields)


def _from_grids(grids: Sequence[Grid], problem: Problem) -> Result:
    """An edit outdates the summary, so values and bounds are worked out anew."""
    schedule, names, then, frozen_until, waived, traces, problem = plan_in(grids, problem)
    objectives = _measurable(names) or _measurable(problem.objectives) or _measurable(["makespan"])
    is_valid = not check_schedule(problem, schedule, frozen_until, waived)
    measures = measure_schedule(problem, schedule) if is_valid else None

    def values_of(chosen: Sequence[Objective]) -> dict[str, float]:
        return {o.name: tidy(o.value(measures)) if measures else math.inf for o in chosen}

    values, flat = values_of(objectives), flatten(problem)
    bounds = strongest(flat, objectives, quick_bounds(flat, measures_used(objectives)))
    # A past that broke the rules may have done better than any plan that keeps them.
    is_regular = frozen_until is None or not (schedule.history or check_schedule(problem, schedule))
    floors = {o.name: lowest_value(flat, o) for o in objectives}
    ties = values_of(_measurable(then))
    result = Result(
        problem=problem,
        problem_name=problem.name,
        method="spreadsheet",
        status="feasible" if measures else "unknown",
        objectives=list(values),
        lower_bounds={n: tidy(b) for n, b in (bounds if is_regular else floors).items()},
        solutions=[Solution(*astuple(schedule), values=values, then=ties)],
        frozen_until=frozen_until,
        waived=waived,
        traces=traces,
    )
    return with_lot_lateness(problem, result, is_valid)


def _measurable(names: Sequence[str]) -> list[Objective]:
    """Leave out what can only be measured against the plan before."""
    objectives = parse_objectives(names) if names else ()
    return [o for o in objectives if not any(MEASURES[m].needs_start for m, _ in o.terms)]


_READERS: dict[str, Callable[[bytes, Problem], Result]] = {
    ".json": _from_json,
    **dict.fromkeys(
        (".xlsx", ".xls", ".ods"),
        lambda data, problem: _from_grids(grids_in_workbook(data, is_read), problem),
    ),
    ".csv": lambda data, problem: _from_grids(
        [parse_csv(text_of(data), DISPATCH.known_count)], problem
    ),
}
