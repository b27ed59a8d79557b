"""A column of an export: its title's words, and what its cells have in common."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from statistics import median

from batchshop.instances.tables.drafting.shapes import (
    Look,
    Shape,
    date_parts,
    key_of,
    look_of,
    possible_orders,
)
from batchshop.instances.tables.drafting.wording import Wording, wording_of

SAMPLE = 300
"""So many cells tell a column's shape. Names are matched over all rows."""
_SEPARATOR = re.compile(r" ?[,;|+] ?| / | or ")
_AMOUNT_IN_LIST = re.compile(r"^\d+ ?[x×] +| ?[:=] ?\d+$| [x×] ?\d+$")


class Series:
    def __init__(self, index: int, title: str, cells: Sequence[object], unit: str = "") -> None:
        self.index, self.title, self.cells = index, title, cells
        self.wording: Wording = wording_of(f"{title} ({unit})" if unit else title)
        self.keys = [key_of(cell) for cell in cells]
        self.filled = [row for row, key in enumerate(self.keys) if key]
        self.distinct = frozenset(self.keys) - {""}
        self.fill = len(self.filled) / max(len(cells), 1)
        self.is_unique = bool(self.filled) and len(self.distinct) >= 0.98 * len(self.filled)
        self.is_constant = len(self.distinct) == 1 and self.fill == 1 and len(cells) > 4

    @cached_property
    def looks(self) -> dict[int, Look]:
        """By row, for the first filled cells."""
        rows = self.filled[:SAMPLE]
        cells = {self.keys[row]: self.cells[row] for row in rows}
        orders = possible_orders([parts for key in cells if (parts := date_parts(key))])
        looks = {key: look_of(cell, *orders[:1]) for key, cell in cells.items()}
        return {row: looks[self.keys[row]] for row in rows}

    @cached_property
    def shape(self) -> Shape | None:
        """A few odd cells are faults for the reader to report, and leave the shape as it is."""
        counts = Counter(look.shape for look in self.looks.values())
        if counts["span"] + counts["clock"] > counts["number"] / 4:
            counts["span" if counts["span"] else "clock"] += counts.pop("number", 0)
        if counts["number"] or counts["span"]:  # X forbids a changeover
            counts["span" if counts["span"] else "number"] += counts.pop("flag", 0)
        for shape, count in counts.most_common(1):
            return shape if count >= 0.75 * len(self.looks) else "text"
        return None

    @cached_property
    def amounts(self) -> dict[int, float]:
        """By row. Many systems write 0 for an empty cell, so that is left out."""
        looks = self.looks.items()
        return {row: look.amount for row, look in looks if look.amount and look.shape == self.shape}

    @cached_property
    def typical(self) -> float:
        return median(self.amounts.values() or [0])

    @cached_property
    def largest(self) -> float:
        return max(self.amounts.values(), default=0)

    @cached_property
    def density(self) -> float:
        """The share of rows with something other than 0."""
        return self.fill * len(self.amounts) / max(len(self.looks), 1)

    @cached_property
    def is_whole(self) -> bool:
        return self.shape == "number" and self.is_whole_days

    @cached_property
    def is_whole_days(self) -> bool:
        return all(amount % 1 == 0 for amount in self.amounts.values())

    @cached_property
    def is_numeric_code(self) -> bool:
        widths = {len(self.keys[row]) for row in self.looks}
        is_round = all(amount % 10 == 0 for amount in self.amounts.values())
        return self.is_whole and len(widths) == 1 and self.typical >= (1e5 if is_round else 1000)

    @cached_property
    def words_per_cell(self) -> float:
        return sum(self.keys[row].count(" ") + 1 for row in self.looks) / max(len(self.looks), 1)

    @cached_property
    def has_digits(self) -> bool:
        return (
            sum(any(map(str.isdigit, self.keys[row])) for row in self.looks) > len(self.looks) / 2
        )

    @cached_property
    def cell_unit(self) -> str:
        return next((look.unit for look in self.looks.values() if look.unit), "")

    @cached_property
    def names(self) -> frozenset[str]:
        """The names in the cells, with lists such as 'A-1, A-2' taken apart."""
        if self.shape not in ("text", "flag", "span", "weekdays") and not self.is_whole:
            return frozenset()
        return frozenset(name for key in self.distinct for name in names_in(key))

    @cached_property
    def has_lists(self) -> bool:
        return self.shape == "text" and any(names_in(key)[1:] for key in self.distinct)

    def is_function_of(self, other: "Series") -> bool:
        pairs = set(zip(other.keys[:SAMPLE], self.keys[:SAMPLE], strict=True))
        return len(pairs) == len({key for key, _ in pairs})

    def affinity(self, other: "Series") -> float:
        """From 0 to 1: how surely both columns name the same things."""
        if not (shared := len(self.names & other.names)):
            return 0
        share = shared / min(len(self.names), len(other.names))
        if "flag" in (self.shape, other.shape) or (self.is_constant and other.is_constant):
            return 0
        if any(own.shape == "number" and not own.is_numeric_code for own in (self, other)):
            # Small numbers meet by chance, unless both titles speak of one thing.
            is_alike = self.wording.subjects & other.wording.subjects or self.title == other.title
            return share if is_alike and share > 0.8 and shared > 1 else 0
        return min(1, share + 0.2) if share >= 0.33 else 0


def names_in(key: str) -> list[str]:
    parts = _SEPARATOR.split(key) if " " in key or not key.isalnum() else [key]
    return [_AMOUNT_IN_LIST.sub("", part) for part in parts if part]
