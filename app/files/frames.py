"""Problems and plans as pandas data frames, with the columns of the workbook's sheets."""

from collections.abc import Iterator, Mapping
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from batchshop.core.errors import InputError, brief, suggest
from batchshop.core.problem.shop import Problem
from batchshop.files.outputs import Pick, Result, index_of, require_valid
from batchshop.instances.formats import Location
from batchshop.instances.tables.cells.counting import within_limits
from batchshop.instances.tables.cells.grids import Grid
from batchshop.instances.tables.cells.scalars import plain
from batchshop.instances.tables.profiles import read_profile
from batchshop.instances.tables.reading import Hints, problem_in
from batchshop.instances.tables.vocabulary.kinds import PROBLEM_LAYOUTS
from batchshop.instances.tables.writing.problems import tables_of
from batchshop.reports.tables.plans import plan_tables


def from_frames(
    orders: Any,
    machines: Any = None,
    maintenance: Any = None,
    windows: Any = None,
    setups: Any = None,
    settings: Any = None,
    *,
    columns: Mapping[str, str] | None = None,
    profile: Location | None = None,
    **sheets: Any,
) -> Problem:
    """Build a problem. Further sheets go by their names, such as `routings=` and `shifts=`.

    `settings` may be a dictionary, and `columns` and `profile` are as in `read`. Errors count the
    header as row 1.
    """
    if isinstance(settings, Mapping):
        rows = [
            (k, ", ".join(v) or "none" if isinstance(v, list | tuple) else v)
            for k, v in settings.items()
        ]
        settings = pd.DataFrame(rows, columns=["setting", "value"], dtype=object)
    others = {
        "machines": machines,
        "maintenance": maintenance,
        "windows": windows,
        "setups": setups,
        "settings": settings,
        **sheets,
    }
    frames = {"orders": orders} | {
        name: frame for name, frame in others.items() if frame is not None
    }
    for name in (name for name in sheets if not any(k.is_named(name) for k in PROBLEM_LAYOUTS)):
        known = [layout.name.lower() for layout in PROBLEM_LAYOUTS]
        raise InputError(f"there is no sheet {brief(name)}. {suggest(name, known)}")
    grids = [grid_of(name, frame) for name, frame in frames.items()]
    return problem_in(
        grids, "", Hints(columns, None, None if profile is None else read_profile(Path(profile)))
    ).problem


def to_frames(source: Problem | Result, pick: Pick = None) -> dict[str, Any]:
    """Return a problem's or a plan's sheets, by their names in lower case."""
    if isinstance(source, Problem):
        tables = tables_of(source)
    elif isinstance(source, Result):
        require_valid(source)
        tables = plan_tables(source.problem, source, index_of(source, pick))
    else:
        raise InputError(f"{brief(source)} has no tables. Give a Problem or a Result.")
    return {table.name.lower(): pd.DataFrame(table.rows, columns=table.header) for table in tables}


def grid_of(name: str, frame: Any) -> Grid:
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{name} is {brief(frame)}. Give a pandas DataFrame.")
    if levels := [level for level in frame.index.names if level is not None and level not in frame]:
        frame = frame.reset_index(levels)
    columns = [_cells(frame.iloc[:, index]) for index in range(frame.shape[1])]
    rows = chain([list(_cells(frame.columns))], map(list, zip(*columns, strict=True)))
    return Grid(name, within_limits(rows), has_points=True)


def _cells(column: Any) -> Iterator[object]:
    """pandas hands out a narrow float as a double, with digits that it never had."""
    kind = column.dtype.categories.dtype if column.dtype == "category" else column.dtype
    kind = getattr(kind, "numpy_dtype", getattr(kind, "subtype", kind))
    is_narrow = isinstance(kind, np.dtype) and kind in (np.float16, np.float32)
    for cell in column:
        if isinstance(cell, pd.Period):
            cell = cell.start_time
        elif is_narrow and isinstance(cell, float):
            cell = kind.type(cell)
        cell = plain(cell)
        yield None if pd.isna(cell) is True else cell
