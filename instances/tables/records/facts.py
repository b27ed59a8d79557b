"""Gathers facts from records. A fact may be repeated, but never differently."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from batchshop.core.errors import brief
from batchshop.core.problem.fields import Field
from batchshop.core.spelling import folded
from batchshop.instances.notices import notify
from batchshop.instances.tables.records.record import Record

Records = Sequence[Record]
Facts = dict[str, Any]
"""Values by their columns, for fields whose declarations check them."""


def agreed(records: Iterable[Record], columns: Iterable[str], owner: str) -> Facts:
    """Return each column's one value among the records, if any has it."""
    first: dict[str, Record] = {}
    wanted = columns if isinstance(columns, (set, frozenset)) else set(columns)
    for record in records:
        for column in record.values:
            if column not in wanted or (value := record.take(column)) is None:
                continue
            if (theirs := (other := first.setdefault(column, record)).values[column]) != value:
                source = other.source(column)
                is_near = source.sheet is record.source(column).sheet
                record.blame(
                    column,
                    f"{owner} has the {column} {brief(value)} here, and {brief(theirs)} "
                    f"in {f'row {source.row.number}' if is_near else other.place(column)}. "
                    "Make them agree.",
                )
    return {column: record.values[column] for column, record in first.items()}


def by_field(facts: Facts, fields: Mapping[str, Field]) -> Facts:
    """Return the facts that are these fields, under the fields' names."""
    return {fields[column].name: value for column, value in facts.items() if column in fields}


def grouped(records: Iterable[Record], column: str) -> dict[str, list[Record]]:
    groups = defaultdict(list)
    for record in records:
        if (name := record.text(column)) is not None:
            groups[name].append(record)
    return dict(groups)


def columns_under(records: Iterable[Record], *prefixes: str) -> list[str]:
    columns = dict.fromkeys(column for record in records for column in record.values)
    return [column for column in columns if column.startswith(prefixes)]


def notify_of_twins(column: str, groups: Mapping[str, Records]) -> None:
    seen: dict[str, str] = {}
    for name, records in groups.items():
        if (twin := seen.setdefault(folded(name), name)) != name:
            notify(
                f"{records[0].place(column)}: {name!r} and {twin!r} count as two. If they are one "
                f"{column}, spell them alike."
            )
            return
