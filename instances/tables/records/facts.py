"""Gathers facts from parsed rows. A fact may be repeated, but never differently."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Generic, TypeVar

from batchshop.core.errors import brief
from batchshop.core.problem.fields import Field
from batchshop.instances.notices import notify
from batchshop.instances.tables.columns.sheets import Row, and_more

Rows = Sequence[Row]
Entry = TypeVar("Entry")


def agreed(rows: Iterable[Row], columns: Iterable[str], owner: str) -> dict[str, Any]:
    """Return each column's one value among the rows, if any has it."""
    first: dict[str, Row] = {}
    wanted = set(columns)
    for row in rows:
        for column, value in row.values.items():
            if column not in wanted or value is None:
                continue
            if (other := first.setdefault(column, row)).get(column) != value:
                is_near = (source := other.source(column)).sheet is row.source(column).sheet
                row.blame(
                    column,
                    f"{owner} has the {column} {brief(value)} here, and {brief(other.get(column))} "
                    f"in {f'row {source.number}' if is_near else other.place(column)}. "
                    "Make them agree.",
                )
    return {column: row.get(column) for column, row in first.items()}


def by_field(facts: Mapping[str, Any], fields: Mapping[str, Field]) -> dict[str, Any]:
    """Return the facts that are these fields, under the fields' names."""
    return {fields[column].name: value for column, value in facts.items() if column in fields}


def grouped(rows: Iterable[Row], column: str) -> dict[Any, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        if row.get(column) is not None:
            groups[row.get(column)].append(row)
    return dict(groups)


def folded(name: str) -> str:
    return re.sub(r"\s|\.$", "", unicodedata.normalize("NFKC", name).casefold())


class Index(Generic[Entry]):
    """Finds a name in another sheet, even if its case differs or Excel has dropped its zeros."""

    def __init__(self, entries: Mapping[str, Entry]) -> None:
        self.entries, self._twins = entries, defaultdict(list)
        for name in entries:
            self._twins[self._key(name)].append(name)

    def spelling(self, name: str) -> str | None:
        if name in self.entries:
            return name
        twins = self._twins.get(self._key(name), [])
        return twins[0] if len(twins) == 1 else None

    def get(self, name: str | None) -> Entry | None:
        found = None if name is None else self.spelling(name)
        return None if found is None else self.entries[found]

    @staticmethod
    def _key(name: str) -> str:
        return name.lstrip("0") if name.isdecimal() else folded(name)


def notify_of_twins(column: str, groups: Mapping[str, Rows]) -> None:
    seen: dict[str, str] = {}
    for name, rows in groups.items():
        if (twin := seen.setdefault(folded(name), name)) != name:
            notify(
                f"{rows[0].place(column)}: {name!r} and {twin!r} count as two. If they are one "
                f"{column}, spell them alike."
            )
            return


class Remarks:
    """Notices that many rows may earn. Each is given once, with its first place."""

    def __init__(self) -> None:
        self._places: dict[str, dict[str, None]] = defaultdict(dict)

    def add(self, place: str, remark: str) -> None:
        self._places[remark][place] = None

    def notify(self) -> None:
        for remark, places in self._places.items():
            notify(f"{next(iter(places))}: {remark}{and_more(places)}")
