"""What a dispatch list says of its steps beyond their places: their lots, families and tools."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

import msgspec

from batchshop.core.numbers import Number, close, show, tidy
from batchshop.core.problem.shop import Problem
from batchshop.core.replanning.loads import steps_by_label
from batchshop.core.replanning.traces import Member, traces_of, usual_tools
from batchshop.core.schedule import Trace
from batchshop.instances.tables.columns.sheets import Sheet, cell_at, text_in
from batchshop.instances.tables.records.record import Record
from batchshop.instances.tables.vocabulary.units import split_unit, squeezed

# 1.200 may be either, and a wrong guess would change an order.
_PLAIN_NUMBER = re.compile(r"\d+(?:[.,](?:\d{1,2}|\d{4,}))?")
Tools = tuple[tuple[str, Number, Number], ...]


class Memory:
    """These cells set no rule for the plan itself, so none of them is ever at fault."""

    def __init__(self, sheet: Sheet, problem: Problem, blocked: Iterable[Member]) -> None:
        self._problem, self._blocked, self._tools = problem, set(blocked), usual_tools(problem)
        self._positions: dict[str, int] = {}
        pin = sheet.header.claims.get("pin")
        for position, title in sheet.header.details.items():
            stem, unit = split_unit(title)
            is_own = not pin or position < pin.position
            if squeezed(title) == squeezed(problem.paperwork.quantity_title):
                stem = "quantity"
            elif not is_own and (stem, squeezed(unit)) != (
                "size",
                squeezed(problem.size_unit or "?"),
            ):
                continue
            self._positions.setdefault("quantity" if stem == "qty" else stem, position)

    def _text(self, record: Record, column: str) -> str | None:
        cell = (
            cell_at(record.row.cells, self._positions[column])
            if column in self._positions
            else None
        )
        return None if cell is None else text_in(cell)

    def _number(self, record: Record, column: str) -> Number | None:
        text = self._text(record, column) or ""
        is_plain = _PLAIN_NUMBER.fullmatch(text) or (
            column == "size" and re.fullmatch(r"\d+\.\d+", text)
        )
        return tidy(float(text.replace(",", "."))) or None if is_plain else None

    def _tools_in(self, record: Record) -> Tools:
        text = self._text(record, "tool") or ""
        with suppress(msgspec.MsgspecError):
            return msgspec.json.decode(text, type=Tools)
        names = [text] if text in self._tools else text.split(", ")
        return tuple(self._tools[name] for name in names if name in self._tools)

    def trace(self, record: Record, job: str, label: str) -> Trace:
        family, kind = self._text(record, "family"), self._text(record, "setupclass")
        return Trace(
            job,
            label,
            self._number(record, "size"),
            self._number(record, "quantity"),
            family,
            None if kind == family else kind,
            self._tools_in(record),
            (job, label) in self._blocked,
        )

    def traces(self, rows: Sequence[tuple[Record, str, str]]) -> Iterator[Trace]:
        """Yield those of steps that the problem lacks, and of lots that it has in another size."""
        listed, today = steps_by_label(self._problem), traces_of(self._problem)
        jobs = {job.name: job for job in self._problem.jobs}
        routes: dict[str, list[Trace]] = defaultdict(list)
        for row in rows:
            routes[row[1]].append(self.trace(*row))
        for name, route in routes.items():
            size = max((own.size for own in route if own.size), default=None)
            quantity = max((own.quantity for own in route if own.quantity), default=None)
            gone = [own for own in route if (name, own.label) not in listed]
            if not (job := jobs.get(name)):
                yield from (own.replace(size=size, quantity=quantity) for own in gone)
                continue
            yield from (own.replace(size=None, quantity=None) for own in gone)
            if not (first := today.get((name, job.label_of(1)))):
                continue
            # The cell repeats the export's own, which may count dozens or be another step's.
            shown = (job.details or {}).get(self._problem.paperwork.quantity_title)
            is_comparable = first.quantity and shown == show(first.quantity)
            if quantity and is_comparable:
                if not close(quantity, first.quantity or 0):
                    yield first.replace(size=None, quantity=quantity)
            elif size and first.size and not close(size, first.size):
                is_the_lots = all(step.size is None for step in job.operations)
                yield from [first.replace(size=size, quantity=None)] * is_the_lots
