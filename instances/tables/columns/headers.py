"""Finds a grid's header, and gives each of its titles a meaning."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Self

from batchshop.instances.tables.cells.grids import Grid, tidied, unquoted
from batchshop.instances.tables.columns.titled_names import named_column
from batchshop.instances.tables.vocabulary.layouts import MOST_TITLE_ROWS, Layout
from batchshop.instances.tables.vocabulary.units import (
    TIME_UNITS,
    size_rate,
    split_rate,
    split_unit,
    squeezed,
)

DETAIL = "detail"
USES, JOB_DETAIL, STEP_DETAIL = "uses: ", "detail: ", "step detail: "
"""Titles that begin so name a resource, or a detail that might be taken for a rule."""
_USE = re.compile(r"uses\b[: ]+(.+)", re.IGNORECASE)
_ALSO_RESOURCES = {"tool", "blocks"}
"""If a resource has such a name, the column gives its uses."""
_UNIT_IN_WORDS = re.compile(r"(minutes|min|hours|seconds|sec)(?:per.*)?|.*in(mins)")


class Renamed(str):
    """What the user has said that a title means. The file's own title is kept for showing."""

    original: str

    @classmethod
    def of(cls, meaning: str, original: str) -> Self:
        title = cls(meaning)
        title.original = original
        return title


@dataclass
class Header:
    titles: Sequence[object]
    columns: dict[str, int] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    ranks: dict[str, int] = field(default_factory=dict)
    details: dict[int, str] = field(default_factory=dict)
    unknown: list[int] = field(default_factory=list)
    clashes: list[tuple[int, str]] = field(default_factory=list)
    """Titles with as good a claim to a column as the one that got it."""

    def shown(self, index: int) -> str:
        title = self.titles[index]
        return tidied(title.original if isinstance(title, Renamed) else str(title))


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def header_row(grid: Grid, layout: Layout) -> int | None:
    counts = [layout.known_count(row) for row in grid.rows[:MOST_TITLE_ROWS]]
    return counts.index(max(counts)) if any(counts) else None


def columns_of(grid: Grid, layout: Layout) -> Collection[str]:
    top = header_row(grid, layout)
    return () if top is None else read_header(grid.rows[top], layout).columns


def read_header(
    titles: Sequence[object], layout: Layout, resources: Collection[str] = ()
) -> Header:
    header, taken = Header(titles), set()
    for rank, index, name in sorted(_claims(titles, layout, resources)):
        if index in taken:
            continue
        if name not in header.columns:
            header.columns[name], header.ranks[name] = index, rank
            header.units[name] = _unit_in(titles[index])
            taken.add(index)
        elif rank == header.ranks[name] and _is_rival(header, index, name):
            header.clashes.append((index, name))
            taken.add(index)
    header.columns = dict(sorted(header.columns.items(), key=lambda pair: pair[1]))
    for index, title in enumerate(titles):
        if index not in taken and not is_blank(title):
            header.details[index] = header.shown(index)
            if not str(title).startswith((JOB_DETAIL, STEP_DETAIL)) and not isinstance(
                title, Renamed
            ):
                header.unknown.append(index)
    return header


def _claims(
    titles: Sequence[object], layout: Layout, resources: Collection[str]
) -> Iterator[tuple[int, int, str]]:
    known = {squeezed(name): name for name in resources}
    for index, title in enumerate(titles):
        if not isinstance(title, str) or title.startswith((JOB_DETAIL, STEP_DETAIL)):
            continue
        if "uses" in layout.columns and (use := _USE.fullmatch(tidied(title))):
            yield 0, index, USES + unquoted(use[1])
        elif column := named_column(title, layout):
            yield 0, index, column
        elif "uses" in layout.columns and squeezed(title) in _ALSO_RESOURCES & known.keys():
            yield 0, index, USES + known[squeezed(title)]
        elif meanings := layout.meanings(title):
            yield from ((-1 if isinstance(title, Renamed) else r, index, n) for r, n in meanings)
        elif "uses" in layout.columns and split_unit(title)[0] in known:
            yield 0, index, USES + known[split_unit(title)[0]]


def _is_rival(header: Header, index: int, name: str) -> bool:
    """'Status' and 'Status (Operations)' are an order's and its step's: the first is meant."""
    (stem, unit), first = split_unit(header.titles[index]), header.titles[header.columns[name]]
    return stem != split_unit(first)[0] or unit == split_unit(first)[1] or unit in TIME_UNITS


def _unit_in(title: object) -> str:
    stem, unit = split_unit(title)
    if rate := size_rate(str(title)):
        is_bare = rate.startswith("/") and isinstance(title, Renamed)
        return split_rate(_unit_in(getattr(title, "original", "")))[0] + rate if is_bare else rate
    if not unit and isinstance(title, Renamed):
        return _unit_in(title.original)
    if not unit and (match := _UNIT_IN_WORDS.fullmatch(stem)):
        return match[1] or match[2]
    return unit or next((word for word in ("kg", "kw") if stem.startswith(word)), "")
