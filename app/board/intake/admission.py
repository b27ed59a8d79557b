"""Decides whether files are an export. One that a profile could mend is; the rest are refused."""

from collections.abc import Sequence
from pathlib import Path

from batchshop.core.errors import InputError, listing
from batchshop.core.problem.limits import MAX_FILE_BYTES
from batchshop.instances.files import blaming
from batchshop.instances.formats import (
    PROBLEM_SUFFIXES,
    TABLE_SUFFIXES,
    TEXT_TABLES,
    content_of,
    read,
)
from batchshop.instances.notices import holding_notices
from batchshop.instances.tables.cells.grids import Grid
from batchshop.instances.tables.columns.headers import is_blank
from batchshop.instances.tables.plans.reading import DISPATCH

File = tuple[str, bytes]
MOST_FILES = 100
_CURE = "Give one workbook (.xlsx, .xls, .ods), the export's .csv files, or a problem (.json)."
_PLANS_TITLES = ["machine", "batch", "activity"]


def suffix_of(name: str) -> str:
    return Path(name).suffix.lower()


def require_within_limits(files: Sequence[File]) -> None:
    if not files:
        raise InputError(f"no file was given. {_CURE}")
    if len(files) > MOST_FILES:
        raise InputError(f"these are {len(files):,} files, and the limit is {MOST_FILES}. {_CURE}")
    if sum(len(content) for _, content in files) > MAX_FILE_BYTES:
        raise InputError(
            f"{listing(name for name, _ in files)}: this is over the limit of "
            f"{MAX_FILE_BYTES // 10**6} MB. Export fewer orders."
        )


def require_one_export(names: Sequence[str]) -> None:
    seen = set()
    for name in names:
        if suffix_of(name) not in (*TABLE_SUFFIXES, *PROBLEM_SUFFIXES):
            cure = "Unpack it, and give its files." if suffix_of(name) == ".zip" else _CURE
            raise InputError(f"{name}: this kind of file is no export. {cure}")
        if (stem := Path(name).stem.casefold()) in seen:
            raise InputError(f"{name}: two of the files have this name. Rename one, or leave it.")
        seen.add(stem)
    suffixes = set(map(suffix_of, names))
    # Of a folder that has both, the reader would pass over the workbooks.
    are_alike = suffixes <= set(TEXT_TABLES) or suffixes <= set(TABLE_SUFFIXES) - set(TEXT_TABLES)
    if names[1:] and not are_alike:
        raise InputError(f"{listing(names)}: these files are not one export. {_CURE}")


def admit(path: Path) -> None:
    """A .txt file is renamed, or its kind would depend on whether the plant has a profile."""
    with holding_notices():
        if path.is_dir():
            _require_tables(content_of(path, is_table=True))
        elif suffix_of(path.name) not in TABLE_SUFFIXES:
            _require_problem(path)
        elif suffix_of(path.name) in PROBLEM_SUFFIXES and _is_text_shop(path):
            path.rename(path.with_suffix(".fjs"))
        else:
            with blaming(path.name):
                _require_tables(content_of(path, is_table=True))
            if suffix_of(path.name) in PROBLEM_SUFFIXES:
                path.rename(path.with_suffix(".csv"))


def _require_problem(path: Path) -> None:
    try:
        read(path)
    except InputError as error:
        raise InputError(str(error).replace(str(path), path.name)) from None


def _is_text_shop(path: Path) -> bool:
    try:
        return isinstance(content_of(path, is_table=False), str) and bool(read(path))
    except InputError:
        return False


def _require_tables(grids: Sequence[Grid] | str) -> None:
    assert not isinstance(grids, str)
    if not grids or any(map(_is_plan, grids)):
        raise InputError("this is a plan. Give the export that it was made from.")
    if not any(map(_has_a_table, grids)):
        raise InputError(
            "there is no table with titles and rows under them. Export the orders again, or fill "
            "in the template."
        )


def _is_plan(grid: Grid) -> bool:
    return grid.name == DISPATCH.name or any(list(r[:3]) == _PLANS_TITLES for r in grid.rows[:1])


def _has_a_table(grid: Grid) -> bool:
    wide = (row for row in grid.rows if sum(not is_blank(cell) for cell in row) > 1)
    return bool(next(wide, None) and next(wide, None))
