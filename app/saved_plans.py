"""Reads a result file, or a plan that was written as a spreadsheet and perhaps edited there."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path

from msgspec.structs import asdict

from batchshop.core.checker.schedules import check_schedule
from batchshop.core.checker.values import measure_schedule
from batchshop.core.flat.flattening import flatten
from batchshop.core.numbers import tidy
from batchshop.core.objectives import measures_used, parse_objectives
from batchshop.core.problem.shop import Problem
from batchshop.core.result import ResultData, Solution
from batchshop.instances.files import read_bytes, reading, text_of
from batchshop.instances.formats import Location, handler_for
from batchshop.instances.json_files import parse_result
from batchshop.instances.tables.grids import Grid, parse_csv
from batchshop.instances.tables.layouts import DISPATCH
from batchshop.instances.tables.plan_reading import plan_in
from batchshop.models.bounds.bound import strongest
from batchshop.models.bounds.quick import quick_bounds
from batchshop.outputs import Result


def read_result(source: Location, problem: Problem) -> Result:
    """Read a saved result (.json) or plan (.xlsx, .csv). It is not checked: see `check`."""
    with reading(source):
        data = handler_for(Path(source), _READERS)(read_bytes(Path(source)), problem)
    return Result(problem=problem, **asdict(data))


def _from_workbook(data: bytes, problem: Problem) -> ResultData:
    from batchshop.instances.tables.workbooks import parse_workbook

    return _from_grids(parse_workbook(data), problem)


def _from_grids(grids: Sequence[Grid], problem: Problem) -> ResultData:
    """An edit outdates the summary, so values and bounds are worked out anew."""
    schedule, names = plan_in(grids, problem)
    objectives, flat = parse_objectives(names), flatten(problem)
    measures = None if check_schedule(problem, schedule) else measure_schedule(problem, schedule)
    values = {o.name: tidy(o.value(measures)) if measures else math.inf for o in objectives}
    bounds = strongest(flat, objectives, quick_bounds(flat, measures_used(objectives)))
    return ResultData(
        problem_name=problem.name,
        method="spreadsheet",
        status="feasible" if measures else "unknown",
        objectives=list(values),
        lower_bounds={name: tidy(bound) for name, bound in bounds.items()},
        solutions=[Solution(schedule.batches, schedule.maintenance, values=values)],
    )


_READERS: dict[str, Callable[[bytes, Problem], ResultData]] = {
    ".json": lambda data, problem: parse_result(text_of(data)),
    ".xlsx": _from_workbook,
    ".csv": lambda data, problem: _from_grids(
        [parse_csv(text_of(data), DISPATCH.known_count)], problem
    ),
}
