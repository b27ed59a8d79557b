"""Gives each resource that a row uses a value of its own, under the resource's own spelling."""

from collections.abc import Collection

from batchshop.core.errors import brief
from batchshop.core.spelling import Index
from batchshop.instances.tables.columns.book import Book
from batchshop.instances.tables.columns.headers import USES
from batchshop.instances.tables.columns.rows import Row
from batchshop.instances.tables.columns.tools import amounts_in, tools_in
from batchshop.instances.tables.records.record import Value
from batchshop.instances.tables.records.sizes import number_of
from batchshop.instances.tables.vocabulary.kinds import RESOURCES, TOOLS

PEAK = "peak power"
USERS = frozenset({"Orders", "Routings", "Recipes", "Machines", "Uses"})


class Uses:
    def __init__(self, book: Book) -> None:
        names = [name for row in book.rows_of(RESOURCES, TOOLS) if (name := row.text("resource"))]
        self.index = Index(dict.fromkeys(names + [PEAK] * (book.settings.peak_power is not None)))

    def values_of(self, row: Row) -> tuple[dict[str, Value], dict[str, str]]:
        """Also return the column that each came from."""
        named = [
            (c, c.removeprefix(USES), number_of(row, c)) for c in row.values if c.startswith(USES)
        ]
        if name := row.text("resource"):
            amount = number_of(row, "amount") if "amount" in row.values else 1
            named.append(("resource", name, amount))
        if text := row.text("uses"):
            named += (("uses", *use) for use in amounts_in(text))
        values: dict[str, Value] = {}
        origins = {}
        for column, name, amount in named:
            if (found := self.spelling(row, column, name)) is not None:
                if values.get(USES + found, amount) != amount:
                    row.remark(column, f"the row names {brief(found)} twice, and this holds.")
                values[USES + found], origins[USES + found] = amount, column
        if text := row.text("tool"):
            tools = (
                (self.spelling(row, "tool", n), count) for n, count in tools_in(text, self.index)
            )
            values["tool"] = {name: count for name, count in tools if name is not None}
        return values, origins

    def spelling(self, row: Row, column: str, name: str) -> str | None:
        if (found := self.index.spelling(name)) is None:
            blame_unknown_resource(row, column, name, self.index.entries)
        return found


def blame_unknown_resource(row: Row, column: str, name: str, known: Collection[str]) -> None:
    fault = f"there is no resource {brief(name)}."
    if known:
        row.sheet.reports.fault(row.place(column), fault, name, known)
    else:
        row.blame(column, f"{fault} List it on a sheet Resources.")
