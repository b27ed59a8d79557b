"""A kind of sheet, and how titles are matched to its columns."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple

from batchshop.instances.tables.vocabulary.units import (
    MASSES,
    PIECES,
    SIZE_RATES,
    SIZE_UNITS,
    TIME_UNITS,
    size_rate,
    split_rate,
    split_unit,
    squeezed,
)

MOST_TITLE_ROWS = 200
FIRST_FOREIGN_RANK = 2
_LONGEST_TITLE = 1000  # Each early cell is tried as a title many times over.
# As Odoo and ERPNext mark the columns of a table within a record.
CHILD_TABLE = re.compile(r"^(work orders|operations)/| \((operations|working hours)\)$", re.I)


@lru_cache(maxsize=4096)
def _parsed(title: str) -> tuple[str, str, str, bool]:
    """Every layout asks this of every early cell, and a matrix has tens of thousands."""
    title, is_child = CHILD_TABLE.subn("", title)
    stem, unit = ("timepersize", rate) if (rate := size_rate(title)) else split_unit(title)
    return stem, squeezed(title), unit, bool(is_child)


def stem_of(title: str) -> str:
    return _parsed(title[:_LONGEST_TITLE])[0]


class Column(NamedTuple):
    """`kind` is a field's unit, or a kind of cell that only sheets have."""

    kind: str
    titles: str = ""
    help: str = ""
    choices: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Layout:
    """Each of `needs` lists columns of which one must be there."""

    names: Sequence[str]
    needs: Sequence[str]
    columns: Mapping[str, Column]
    has_footers: bool = False
    """A last row with one cell, or with sums, cannot be one of its own."""
    has_totals: bool = False
    takes_any_column: bool = False
    prefixes: Mapping[str, str] = field(default_factory=dict)
    """For titles such as 'size: Ports', what each first word makes the column's name begin with."""
    may_be_notes: bool = False
    """Under its name, a sheet without the needed columns is somebody's notes."""

    @property
    def name(self) -> str:
        return self.names[0]

    @property
    def name_in_profile(self) -> str:
        return self.name.lower().replace("windows", "shifts")

    @cached_property
    def _by_title(self) -> dict[str, list[tuple[int, str]]]:
        meanings: dict[str, list[tuple[int, str]]] = {}
        for name, column in self.columns.items():
            for rank, group in enumerate([name, *column.titles.split("|")]):
                for title in group.split():
                    meanings.setdefault(squeezed(title), []).append((rank, name))
        return meanings

    def meanings(self, title: object) -> list[tuple[int, str]]:
        """Return the columns that a title may name, each with the title's rank among its names."""
        if not isinstance(title, str) or len(title) > _LONGEST_TITLE:
            return []
        stem, whole, unit, is_child = _parsed(title)
        found = self._by_title.get(stem) or self._by_title.get(whole, [])
        return [
            (rank, self._refined(name, unit))
            for rank, name in found
            if not (is_child and name == "job")
        ]

    def _refined(self, name: str, unit: str) -> str:
        """A weight in kg is a size, and a time in min/pc is each piece's."""
        amount, per = split_rate(unit)
        if name == "weight" and SIZE_UNITS.get(amount) in MASSES:
            name = "size"
        if name == "capacity" and per in TIME_UNITS and "throughput" in self.columns:
            return "throughput"
        if name == "time" and per in SIZE_RATES and "time_per_size" in self.columns:
            return "time_per_size"
        is_per_piece = SIZE_UNITS.get(per) == PIECES and f"piece_{name}" in self.columns
        return f"piece_{name}" if is_per_piece else name

    def columns_in(self, row: Iterable[object]) -> set[str]:
        return {min(found)[1] for cell in row if (found := self.meanings(cell))}

    def known_count(self, row: Sequence[object]) -> int:
        return len(self.columns_in(row))

    def unmet(self, columns: Iterable[str]) -> list[str]:
        present = set(columns)
        return [need.split()[0] for need in self.needs if present.isdisjoint(need.split())]

    def is_named(self, sheet: str) -> bool:
        return squeezed(sheet).rstrip("s") in [squeezed(name).rstrip("s") for name in self.names]
