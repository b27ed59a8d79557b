"""Chooses a file's reader or writer by its extension."""

import os
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from batchshop.core.errors import InputError, brief, suggest
from batchshop.core.problem.shop import Problem
from batchshop.core.replanning.lots import lot_counts_in
from batchshop.core.result import ResultData
from batchshop.core.schedule import Schedule
from batchshop.instances.examples import example_paths
from batchshop.instances.files import (
    blaming,
    read_bytes,
    read_text,
    reading,
    text_of,
    write_atomically,
)
from batchshop.instances.json_files import parse_problem, problem_to_json
from batchshop.instances.notices import holding_notices, notify
from batchshop.instances.oven_files import parse_oven_problem
from batchshop.instances.tables.cells.grids import Grid, parse_csv
from batchshop.instances.tables.columns.declarations import is_about
from batchshop.instances.tables.columns.identifying import known_titles
from batchshop.instances.tables.plans.reading import DISPATCH
from batchshop.instances.tables.profiles import Profile, profiles_beside, read_profile
from batchshop.instances.tables.reading import Hints, Reading, problem_in
from batchshop.instances.tables.vocabulary.kinds import ORDERS
from batchshop.instances.tables.writing.one_table import problem_to_csv
from batchshop.instances.tables.writing.problems import problem_to_workbook
from batchshop.instances.text_shops import job_shop_to_text, parse_text_shop

Location = str | os.PathLike[str]
Handler = TypeVar("Handler")


def grids_in_workbook(data: bytes, is_needed: Callable[[str], bool] = lambda _: True) -> list[Grid]:
    from batchshop.instances.tables.cells.workbook_reading import parse_workbook

    return parse_workbook(data, is_needed)


def _grids_in_text(data: bytes) -> list[Grid]:
    return [parse_csv(text_of(data), known_titles)]


def tables_in_folder(folder: Path) -> list[Path]:
    """Return its text tables, or else its workbooks."""
    try:
        paths = sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~")))
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}). Check the path.") from None
    for suffixes in (TEXT_TABLES, TABLE_SUFFIXES):
        if tables := [path for path in paths if path.suffix.lower() in suffixes]:
            return tables
    raise InputError("the folder has no .csv files. Give one with orders.csv in it, or a file.")


def _grids_in_folder(folder: Path) -> Iterator[Grid]:
    """Each table is a sheet of its file's name. Plans that were written there are left aside."""
    paths = tables_in_folder(folder)
    texts, books = (paths, []) if paths[0].suffix.lower() in TEXT_TABLES else ([], paths)
    for path in texts:
        with reading(path.name):
            text = read_text(path)
            grid = parse_csv(text, known_titles, path.stem)
        if not text.startswith("machine,batch,activity,"):
            yield grid
    for path in books:
        with reading(path.name):
            grids = [grid for grid in grids_in_workbook(read_bytes(path)) if grid.rows]
        if all(grid.name != DISPATCH.name for grid in grids):
            yield from grids if grids[1:] else (replace(own, name=path.stem) for own in grids)


def _is_table(data: bytes) -> bool:
    """Excel saves tables as .txt too."""
    with holding_notices():
        grid = parse_csv(text_of(data)[:20_000], known_titles)
    return any(ORDERS.known_count(row) >= len(ORDERS.needs) for row in grid.rows)


TEXT_TABLES = (".csv", ".tsv", ".txt")
_TABLE_READERS: dict[str, Callable[[bytes], list[Grid]]] = {
    ".xlsx": grids_in_workbook,
    ".xlsm": grids_in_workbook,
    ".xls": grids_in_workbook,
    ".xlsb": grids_in_workbook,
    ".ods": grids_in_workbook,
    **dict.fromkeys(TEXT_TABLES, _grids_in_text),
}
_TEXT_READERS: dict[str, Callable[[str, str], Problem]] = {
    ".json": parse_problem,
    ".fjs": parse_text_shop,
    ".dzn": parse_oven_problem,
    ".txt": parse_text_shop,
}
TABLE_SUFFIXES, PROBLEM_SUFFIXES = tuple(_TABLE_READERS), tuple(_TEXT_READERS)
_WRITERS: dict[str, Callable[[Problem], bytes]] = {
    ".xlsx": problem_to_workbook,
    ".csv": problem_to_csv,
    ".json": problem_to_json,
    ".fjs": job_shop_to_text,
    ".txt": job_shop_to_text,
}


def handler_for(path: Path, handlers: Mapping[str, Handler]) -> Handler:
    if path.suffix.lower() not in handlers:
        raise InputError(
            f"the extension chooses the format, and {path.suffix!r} is none that fits here. "
            f"Use {' or '.join(handlers)}."
        )
    return handlers[path.suffix.lower()]


def read(
    source: Location,
    columns: Mapping[str, str] | None = None,
    starts_at: object = None,
    *,
    profile: Location | None = None,
    lots_of: ResultData | Schedule | None = None,
    under_way: bool = False,
) -> Problem:
    """Read a problem from a file, a folder of CSV files, or a bundled example by its name.

    For tables, `columns` says what unknown titles mean, as in {"Menge": "quantity"}, and
    `starts_at` gives the date on which the plan starts. `profile` is the plant's, unless one lies
    beside the export. Orders are split into the same lots as in the plan `lots_of`. With that, or
    `under_way`, rules may name steps and orders that are finished, for a replan to look up.
    """
    return read_with_sheets(source, columns, starts_at, profile, lots_of, under_way).problem


def read_with_sheets(
    source: Location,
    columns: Mapping[str, str] | None = None,
    starts_at: object = None,
    profile: Location | None = None,
    lots_of: ResultData | Schedule | None = None,
    under_way: bool = False,
    spare_columns: Collection[str] = (),
) -> Reading:
    path = example_paths().get(os.fspath(source), Path(source))
    given = None if profile is None else read_profile(Path(profile))
    with reading(source):
        name, suffix = path.stem.encode(errors="replace").decode(), path.suffix.lower()
        content = content_of(path, is_table=bool(columns or given))
        if isinstance(content, list):
            own = _found_profile(path, content) if given is None else given
            under_way = under_way or lots_of is not None
            hints = Hints(columns, starts_at, own, _lots_in(lots_of), under_way, spare_columns)
            return problem_in(content, name, hints)
        if set(columns or ()) - set(spare_columns) or starts_at or given:
            raise InputError("this is no table, so it takes no --column, --starts-at or --profile.")
        return Reading(_TEXT_READERS[suffix](content, name))


def content_of(path: Path, is_table: bool) -> list[Grid] | str:
    """Return a file's or a folder's sheets, or else its text. A .txt file may be either."""
    if not path.suffix and not os.path.lexists(path):
        raise InputError(f"no such file or example. {suggest(path.name, example_paths())}")
    if os.path.isdir(path):  # noqa: PTH112  (Path.is_dir raises on a name that is too long)
        return list(_grids_in_folder(path))
    handler_for(path, _TABLE_READERS | _TEXT_READERS)
    data, suffix = read_bytes(path), path.suffix.lower()
    if suffix == ".txt" and (is_table or profiles_beside(path)[0].exists() or _is_table(data)):
        return _grids_in_text(data)
    return text_of(data) if suffix in _TEXT_READERS else _TABLE_READERS[suffix](data)


def profile_beside(path: Path, grids: Sequence[Grid]) -> Path | None:
    """One that several files share is only for those that have a sheet of its."""
    own, *shared = profiles_beside(path)
    places = filter(os.path.isfile, (own, *shared))
    return next((p for p in places if p == own or is_about(read_profile(p), grids)), None)


def _found_profile(path: Path, grids: Sequence[Grid]) -> Profile | None:
    if (place := profile_beside(path, grids)) is None:
        return None
    profile = read_profile(place)
    notify(f"read with the profile {place}.")
    return profile


def _lots_in(plan: object) -> dict[str, int]:
    plan = (plan.best or Schedule([])) if isinstance(plan, ResultData) else plan
    if not isinstance(plan, Schedule | None):
        raise InputError(f"lots_of is {brief(plan)}. Give a Result or a Schedule.")
    return lot_counts_in(plan.batches if plan else ())


def write(problem: Problem, destination: Location) -> None:
    """Write a problem as .xlsx or .json; or, if nothing would be lost, as .csv or .fjs."""
    with blaming(destination):
        content = handler_for(Path(destination), _WRITERS)(problem)
    write_atomically(Path(destination), content)
