"""Writes a plan for the ERP system that the problem was exported from."""

from collections.abc import Callable, Mapping
from pathlib import Path

from batchshop.core.errors import InputError
from batchshop.core.replanning.relotting import in_lots_of
from batchshop.files.outputs import Pick, Result, index_of, require_valid
from batchshop.instances.files import blaming, require_distinct, require_writable
from batchshop.instances.formats import Location, handler_for, read_with_sheets
from batchshop.instances.notices import holding_notices
from batchshop.instances.rescue import write_somewhere
from batchshop.instances.tables.cells.grids import Table, to_csv
from batchshop.instances.tables.profiles import WayBack
from batchshop.instances.tables.reading import Export, Reading
from batchshop.instances.tables.writing.way_back import columns_for, way_back
from batchshop.running.signals import signals_wait


def write_back(
    result: Result,
    export: Location,
    destination: Location,
    pick: Pick = None,
    *,
    columns: Mapping[str, str] | None = None,
    profile: Location | None = None,
) -> Path:
    """Write a plan's steps as .csv or .xlsx, in the order numbers, titles and dates of `export`.

    `columns` and `profile` are those that it was read with.
    """
    with holding_notices():
        reading = read_with_sheets(export, columns, result.problem.starts_at, profile, result)
    reading = reading._replace(problem=in_lots_of(result, reading.problem))
    with blaming(export):
        if reading.problem.jobs != result.problem.jobs:
            raise InputError("this is not the export that the plan was made for. Give that one.")
    prepare_way_back(reading, export, Path(destination))
    with signals_wait():
        return write_somewhere(
            Path(destination), render_way_back(reading, result, Path(destination), pick)
        )


def prepare_way_back(reading: Reading, source: Location, destination: Path) -> None:
    """Refuse it before the solve."""
    with blaming(destination):
        handler_for(destination, _WRITERS)
        columns_for(_export_of(reading), reading.problem)
    require_distinct(Path(source), destination)
    if Path(source).is_dir() and destination.resolve().parent == Path(source).resolve():
        raise InputError(
            f"{destination}: it would be read as part of the export. Write it elsewhere."
        )
    require_writable(destination)


def render_way_back(reading: Reading, result: Result, destination: Path, pick: Pick) -> bytes:
    with blaming(destination):
        require_valid(result)
        export, plan = _export_of(reading), result.solutions[index_of(result, pick)]
        table, way = way_back(export, in_lots_of(result, reading.problem), plan)
        return handler_for(destination, _WRITERS)(table, way, export)


def _export_of(reading: Reading) -> Export:
    if reading.export is None:
        raise InputError("the problem came from no sheets, so there is no way back. Use -o.")
    return reading.export


def _csv(table: Table, way: WayBack, export: Export) -> bytes:
    return to_csv(
        table, way.separator or ",", export.book.notation.decimal_mark or ".", for_excel=False
    )


def _workbook(table: Table, way: WayBack, export: Export) -> bytes:
    from batchshop.instances.tables.cells.workbooks import to_workbook

    return to_workbook([table])


_WRITERS: dict[str, Callable[[Table, WayBack, Export], bytes]] = {".csv": _csv, ".xlsx": _workbook}
