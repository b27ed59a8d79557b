"""Columns that set no rule, or that a planner wants to see, are carried into the plan."""

from collections.abc import Iterator, Sequence

from batchshop.instances.tables.cells.grids import Broken, unquoted
from batchshop.instances.tables.columns.headers import JOB_DETAIL, STEP_DETAIL
from batchshop.instances.tables.columns.rows import Row
from batchshop.instances.tables.columns.sheets import Sheet, cell_at, text_in
from batchshop.instances.tables.columns.unused import STEP_SHEETS
from batchshop.instances.tables.shops.steps import Step
from batchshop.instances.tables.vocabulary.columns import LOTS

Details = dict[str, str]
_SHOWN = ("operation", "priority", "delay", "throughput", *LOTS)
_SHOWN_OF_ORDERS = ("part", "quantity", "routing", "status", "next_step", *_SHOWN)


class DetailReader:
    """Reads each row once, however many orders share it."""

    def __init__(self, orders: Sheet) -> None:
        self._taken = set(orders.header.details.values())
        self._known: dict[Row, tuple[Details, Details, Details]] = {}
        self._orders, self._shown = orders, dict[Sheet, list[tuple[int, str, str]]]()

    def of(self, steps: Sequence[Step]) -> tuple[Details, list[Details]]:
        """A column of an order list belongs to the job, unless its steps differ in it."""
        job: Details = {}
        own: list[Details] = [{} for _ in steps]
        either: list[Details] = [{} for _ in steps]
        for k, step in enumerate(steps):
            rows = dict.fromkeys(part.row for line in step.lines for part in line.parts or [line])
            for row in rows:
                for found, more in zip((job, own[k], either[k]), self._read(row), strict=True):
                    if more:
                        found |= {title: text for title, text in more.items() if title not in found}
        for title in dict.fromkeys(title for details in either for title in details):
            texts = [details.get(title) for details in either]
            if len(set(texts)) == 1 or not any(texts[1:]):
                job[title] = texts[0] or ""
            else:
                for details, text in zip(own, texts, strict=True):
                    details |= {title: text} if text else {}
        return job, own

    def _read(self, row: Row) -> tuple[Details, Details, Details]:
        if (found := self._known.get(row)) is None:
            found, sheet = ({}, {}, {}), row.sheet.layout.name
            for column, title, text in self._cells(row):
                prefix = next((p for p in (JOB_DETAIL, STEP_DETAIL) if title.startswith(p)), "")
                if prefix:
                    level, title = prefix == STEP_DETAIL, unquoted(title.removeprefix(prefix))
                    found[level][title] = text
                elif column == "operation" or sheet in STEP_SHEETS:
                    found[1][title] = text
                elif sheet == "Parts":
                    found[0][f"Part {title}" if title in self._taken else title] = text
                else:
                    found[2][title] = text
            self._known[row] = found
        return found

    def _cells(self, row: Row) -> Iterator[tuple[str, str, str]]:
        if (sheet := row.sheet) not in self._shown:
            header, names = sheet.header, _SHOWN_OF_ORDERS if sheet is self._orders else _SHOWN
            columns = {
                header.claims[name].position: name for name in names if name in sheet.columns
            }
            self._shown[sheet] = [
                (k, columns.get(k, ""), header.shown(k))
                for k in sorted({*header.details, *columns})
            ]
        for position, column, title in self._shown[sheet]:
            if (cell := cell_at(row.cells, position)) is not None and not isinstance(cell, Broken):
                yield column, title, text_in(cell)
