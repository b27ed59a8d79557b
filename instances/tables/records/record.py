"""A row in the problem's units. Nothing changes it, and it knows which of its values were used."""

from collections.abc import Iterable, Mapping
from types import MappingProxyType

from batchshop.core.errors import brief
from batchshop.core.numbers import Number
from batchshop.instances.tables.columns.rows import Row, StepNumber
from batchshop.instances.tables.columns.sheets import Sheet

Value = Number | str | bool | StepNumber | Mapping[str, Number] | None
"""None stands for a cell that is at fault."""
_NO_ORIGINS: Mapping[str, str] = MappingProxyType({})


class Record:
    """Asking for a value marks it as taken. `audit.py` reports those that nothing took."""

    __slots__ = ("origins", "parts", "row", "taken", "values")

    def __init__(
        self,
        row: Row,
        values: Mapping[str, Value],
        origins: Mapping[str, str] = _NO_ORIGINS,
        parts: Iterable["Record"] = (),
    ) -> None:
        self.row, self.values = row, MappingProxyType(values)
        self.origins = origins
        """The columns that gave values of another name, as a weight gives a size."""
        self.parts: tuple[Record, ...] = tuple(
            leaf for part in parts for leaf in part.parts or [part]
        )
        """The records that this one was joined from. The first with a value gave it."""
        self.taken: set[str] = set()

    @property
    def sheet(self) -> Sheet:
        return self.row.sheet

    def __contains__(self, column: str) -> bool:
        return column in self.values

    def has_any(self, columns: Iterable[str]) -> bool:
        return not self.values.keys().isdisjoint(columns)

    def take(self, column: str) -> Value:
        if (value := self.values.get(column)) is not None and column not in self.taken:
            self.taken.add(column)
            if self.parts:
                self.source(column).taken.add(column)
        return value

    def dismiss(self) -> None:
        """The whole row is not used, and a notice says why."""
        for column in self.values:
            self.take(column)

    def text(self, column: str) -> str | None:
        return value if isinstance(value := self.take(column), str) else None

    def number(self, column: str) -> Number | None:
        return value if isinstance(value := self.take(column), (int, float)) else None

    def flag(self, column: str) -> bool:
        return self.take(column) is True

    @property
    def step(self) -> StepNumber | None:
        return value if isinstance(value := self.take("step"), StepNumber) else None

    def source(self, column: str) -> "Record":
        for part in self.parts:
            if column in part.values:
                return part
        return next((part for part in self.parts if column in part.sheet.columns), self)

    def unit_of(self, column: str) -> str:
        return self.source(column).sheet.header.unit_of(column)

    def place(self, column: str) -> str:
        source = self.source(column)
        return source.row.place(source.origins.get(column, column))

    def blame(self, column: str, message: str) -> None:
        self.sheet.reports.fault(self.place(column), message)

    def blame_name(self, column: str, lead: str, name: object, known: Iterable[str]) -> None:
        self.sheet.reports.fault(self.place(column), f"{lead} {brief(name)}.", name, known)

    def remark(self, column: str, remark: str) -> None:
        self.sheet.reports.remark(self.place(column), remark)

    def has(self, *columns: str) -> bool:
        """Whether all these cells have values. An empty one is a fault."""
        for column in columns:
            if column not in self.values:
                self._blame_lack(column)
        return all(self.values.get(column) is not None for column in columns)

    def _blame_lack(self, column: str) -> None:
        source = self.source(column)
        if column not in source.sheet.columns:
            fault = f'there is no column {column!r}. Add one, or --column "YOUR TITLE={column}".'
            self.sheet.reports.fault(source.sheet.within("the header"), fault)
        elif (cell := source.row.cell(column)) is None:
            self.blame(column, "the cell is empty. Fill it in, or delete the row.")
        else:
            self.blame(column, f"found {brief(cell)}. Give a value, or delete the row.")

    def changed(self, values: Mapping[str, Value], without: Iterable[str] = ()) -> "Record":
        """Return a copy. What is taken from it counts for this record."""
        own = {**self.values, **values}
        for column in without:
            own.pop(column, None)
        return Record(self.row, own, self.origins, [self])
