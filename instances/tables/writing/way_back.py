"""A plan as the ERP system takes it back: only steps, in its own numbers, titles and dates."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from batchshop.core.dates import Dating
from batchshop.core.errors import InputError, brief, suggest
from batchshop.core.numbers import Number, tidy
from batchshop.core.problem.shop import Problem
from batchshop.core.schedule import Batch, Schedule
from batchshop.instances.tables.cells.grids import Table
from batchshop.instances.tables.columns.sheets import Sheet, cell_at, text_in
from batchshop.instances.tables.profiles import WayBack, place_of
from batchshop.instances.tables.reading import Export
from batchshop.instances.tables.records.record import Record
from batchshop.instances.tables.records.sizes import number_of
from batchshop.instances.tables.shops.fitting import Order
from batchshop.instances.tables.writing.date_formats import date_format_of, written

_PER = ("lot", "order")
_STEP_SHEETS = ("Orders", "Routings", "Machines", "Recipes", "Parts")


class _Done(NamedTuple):
    """One step of one lot."""

    lot: int
    share: float
    batch: Batch
    start: Number


class _Entry(NamedTuple):
    order: Order
    position: int
    lots: Sequence[_Done]

    @property
    def line(self) -> Record:
        return self.order.steps[self.position].lines[0]


def completed(way: WayBack, export: Export, has_lots: bool = False) -> WayBack:
    """Fill in what the profile leaves out, as the export has it."""
    if way.per not in _PER:
        raise InputError(f"the profile, {place_of(('way_back', 'per'))}: {suggest(way.per, _PER)}")
    if way.separator is not None and len(way.separator) != 1:
        raise InputError(f"the profile, {place_of(('way_back', 'separator'))}: give one character.")
    orders = export.book.sheets[0]
    return way.replace(
        date_format=way.date_format or date_format_of(export.book),
        separator=way.separator or orders.grid.separator or ",",
        columns=way.columns or dict(_usual_columns(export, way.per, has_lots)),
    )


def _usual_columns(export: Export, per: str, has_lots: bool) -> Iterator[tuple[str, str]]:
    sheets = [
        sheet for name in _STEP_SHEETS for sheet in export.book.sheets if sheet.layout.name == name
    ]

    def title_of(column: str, among: Sequence[Sheet]) -> str | None:
        return next((own.header.title_of(column) for own in among if column in own.columns), None)

    steps = [sheet for sheet in sheets if sheet.layout.name in _STEP_SHEETS[:2]]
    step, operation = title_of("step", steps), title_of("operation", steps)
    yield title_of("job", sheets) or "Order", "order"
    if per == "lot" and (has_lots or any(own[1:] for own in export.shares.values())):
        yield "Lot", "lot"
    if step or not operation:
        yield step or "Step", "step"
    if operation:
        yield operation, "operation"
    if centre := title_of("work_centre", steps):
        yield centre, "work centre"
    if (machine := title_of("machine", sheets)) or not centre:
        yield machine or "Machine", "machine"
    if quantity := title_of("quantity", sheets[:1]):
        yield quantity, "quantity"
    elif size := title_of("size", sheets[:1]):
        yield size, "size"
    yield from (("Start", "start"), ("End", "end"))


class _Columns:
    def __init__(self, export: Export, problem: Problem, way: WayBack) -> None:
        self._export, self._calendar, self._way = export, Dating.of(problem), way
        self._roster = export.shop.roster
        added = (own for own in problem.machines if own.name not in self._roster.records)
        self._centres = {machine.name: machine.work_centre for machine in added}
        self._centres |= self._roster.centre_of
        self._contents: Mapping[str, Callable[[_Entry], object]] = {
            "order": lambda entry: entry.order.job.name,
            "lot": lambda entry: _listed([str(own.lot) for own in entry.lots]),
            "step": self._step,
            "operation": lambda entry: entry.line.values.get("operation"),
            "work centre": self._centre,
            "machine": lambda entry: _listed(self._machines(entry)),
            "quantity": lambda entry: _part_of(entry, "quantity"),
            "size": lambda entry: _part_of(entry, "size"),
            "start": lambda entry: self._moment(min(own.start for own in entry.lots)),
            "end": lambda entry: self._moment(max(own.batch.end for own in entry.lots)),
        }

    def reader_of(self, title: str, content: str) -> Callable[[_Entry], object]:
        """Beside what the plan says, a column may repeat any of the export's by its title."""
        if content in self._contents:
            return self._contents[content]
        positions = {
            sheet: position
            for sheet in self._export.book.sheets
            for position in range(len(sheet.header.titles))
            if sheet.layout.name != "Machines" and sheet.header.shown(position) == content
        }
        if not positions:
            place = place_of(("way_back", "columns", title))
            cure = f"{suggest(content, self._contents)} A title of the export will do too."
            raise InputError(f"the profile, {place}: there is no {brief(content)}. {cure}")

        def repeat(entry: _Entry) -> object:
            lines = (entry.line, entry.order.record)
            rows = (part.row for line in lines for part in line.parts or [line])
            cells = (
                cell_at(row.cells, positions[row.sheet]) for row in rows if row.sheet in positions
            )
            return next((text_in(cell) for cell in cells if cell is not None), None)

        return repeat

    @staticmethod
    def _step(entry: _Entry) -> str:
        number = entry.line.step
        return number.label if number else entry.order.job.label_of(entry.position + 1)

    def _machines(self, entry: _Entry) -> list[str]:
        return [self._roster.originals.get(name, name) for name in _real_machines(entry)]

    def _centre(self, entry: _Entry) -> str:
        return _listed([self._centres.get(name) or name for name in _real_machines(entry)])

    def _moment(self, time: Number) -> object:
        if not (self._calendar and self._calendar.reaches(time)):
            return time
        return written(time, self._calendar, self._way.date_format)


def _real_machines(entry: _Entry) -> list[str]:
    """A what-if may have added one. A step that only takes time has none."""
    is_delay = entry.order.options[entry.position].only_takes_time
    return [] if is_delay else [own.batch.machine for own in entry.lots]


def _listed(names: Sequence[str]) -> str:
    return ", ".join(dict.fromkeys(names))


def _part_of(entry: _Entry, column: str) -> Number | None:
    """In the unit of the export's own cell."""
    parts = (part for line in (entry.line, entry.order.record) for part in line.parts or [line])
    whole = next((n for part in parts if (n := number_of(part.row, column)) is not None), None)
    return None if whole is None else tidy(round(whole * sum(own.share for own in entry.lots), 6))


def columns_for(
    export: Export, problem: Problem
) -> tuple[WayBack, list[Callable[[_Entry], object]]]:
    way = completed(
        export.profile.way_back,
        export,
        any(job.order and job.name not in export.shares for job in problem.jobs),
    )
    columns = _Columns(export, problem, way)
    return way, [columns.reader_of(*column) for column in way.columns.items()]


def way_back(export: Export, problem: Problem, plan: Schedule) -> tuple[Table, WayBack]:
    way, readers = columns_for(export, problem)
    batches = {member: batch for batch in plan.batches for member in batch.operations}
    rows = []
    for order in export.shop.orders:
        shares = problem.paperwork.orders[order.job.name].shares
        if all((name, 1) not in batches for name in shares):  # A what-if has dropped it.
            continue
        for step, options in enumerate(order.options[order.steps_done :]):
            done, position = [], order.steps_done + step
            for name, share in shares.items():
                batch = batches[name, step + 1]
                start = batch.start
                if options.only_takes_time:
                    start = batches[name, step].end if step else order.job.release
                number = name.removeprefix(order.job.name).removeprefix("/")
                done.append(_Done(int(number or 1), share, batch, start))
            groups = [[own] for own in done] if way.per == "lot" else [done]
            rows += [[read(_Entry(order, position, own)) for read in readers] for own in groups]
    return Table("Plan", list(way.columns), rows), way
