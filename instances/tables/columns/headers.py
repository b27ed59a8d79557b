"""Finds a grid's header, and gives each of its titles a meaning."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

from batchshop.instances.tables.cells.grids import Grid, tidied, unquoted
from batchshop.instances.tables.columns.titled_names import named_column
from batchshop.instances.tables.vocabulary.layouts import (
    CHILD_TABLE,
    FIRST_FOREIGN_RANK,
    MOST_TITLE_ROWS,
    Layout,
    stem_of,
)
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
_DECLARED = -1


class Renamed(str):
    """What the user has said that a title means. The file's own title is kept for showing."""

    original: str

    @classmethod
    def of(cls, meaning: str, original: str) -> Self:
        title = cls(meaning)
        title.original = original
        return title


class Claim(NamedTuple):
    """A title's claim to a column. The lower its rank, the plainer it is."""

    position: int
    unit: str
    rank: int

    @property
    def is_declared(self) -> bool:
        return self.rank == _DECLARED

    @property
    def is_foreign(self) -> bool:
        return self.rank >= FIRST_FOREIGN_RANK


@dataclass(frozen=True)
class Header:
    titles: Sequence[object]
    claims: Mapping[str, Claim]
    clashes: Sequence[tuple[int, str]] = ()
    """Titles with as good a claim to a column as the one that got it."""
    explained: frozenset[int] = frozenset()
    """Titles that set no rule after all, which a notice has said."""

    @cached_property
    def details(self) -> Mapping[int, str]:
        taken = {own.position for own in self.claims.values()} | {k for k, _ in self.clashes}
        free = (k for k, title in enumerate(self.titles) if k not in taken and not is_blank(title))
        return {k: self.shown(k) for k in free}

    @property
    def unknown(self) -> list[int]:
        return [
            k
            for k in self.details
            if not str(self.titles[k]).startswith((JOB_DETAIL, STEP_DETAIL))
            if not isinstance(self.titles[k], Renamed) and k not in self.explained
        ]

    def shown(self, position: int) -> str:
        return original(self.titles[position])

    def title_of(self, column: str) -> str:
        return self.shown(self.claims[column].position)

    def stem_of(self, column: str) -> str:
        return stem_of(self.title_of(column))

    def unit_of(self, column: str) -> str:
        return self.claims[column].unit if column in self.claims else ""

    def having(self, column: str, claim: Claim) -> "Header":
        """Give a title this meaning, in place of any that it had."""
        others = {c: own for c, own in self.claims.items() if own.position != claim.position}
        claims = sorted((others | {column: claim}).items(), key=lambda pair: pair[1].position)
        return replace(self, claims=dict(claims))

    def without(self, column: str) -> "Header":
        """The column is only a detail after all."""
        return replace(
            self,
            claims={name: own for name, own in self.claims.items() if name != column},
            explained=self.explained | {self.claims[column].position},
        )


def original(title: object) -> str:
    return tidied(title.original if isinstance(title, Renamed) else str(title))


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def header_row(grid: Grid, layout: Layout) -> int | None:
    counts = [
        layout.known_count(row) + any(isinstance(cell, Renamed) for cell in row)
        for row in grid.rows[:MOST_TITLE_ROWS]
    ]
    return counts.index(max(counts)) if any(counts) else None


def columns_of(grid: Grid, layout: Layout) -> Collection[str]:
    top = header_row(grid, layout)
    return () if top is None else read_header(grid.rows[top], layout).claims


def read_header(
    titles: Sequence[object], layout: Layout, resources: Collection[str] = ()
) -> Header:
    claims: dict[str, Claim] = {}
    clashes, taken = [], set()
    for rank, position, name in sorted(_claims(titles, layout, resources)):
        if position in taken:
            continue
        if name not in claims:
            claims[name] = Claim(position, _unit_in(titles[position]), rank)
            taken.add(position)
        elif rank == claims[name].rank and _is_rival(titles[position], titles[claims[name][0]]):
            clashes.append((position, name))
            taken.add(position)
    return Header(titles, dict(sorted(claims.items(), key=lambda pair: pair[1][0])), clashes)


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
            if isinstance(title, Renamed):
                meanings = [(_DECLARED, min(meanings)[1])]
            yield from ((rank, index, name) for rank, name in meanings)
        elif "uses" in layout.columns and split_unit(title)[0] in known:
            yield 0, index, USES + known[split_unit(title)[0]]


def _is_rival(title: object, first: object) -> bool:
    """'Status' and 'Status (Operations)' are an order's and its step's: the first is meant."""
    stem, unit = split_unit(title)
    return stem != split_unit(first)[0] or unit == split_unit(first)[1] or unit in TIME_UNITS


def _unit_in(title: object) -> str:
    plain = CHILD_TABLE.sub("", str(title))
    stem, unit = split_unit(plain)
    if rate := size_rate(plain):
        is_bare = rate.startswith("/") and isinstance(title, Renamed)
        return split_rate(_unit_in(original(title)))[0] + rate if is_bare else rate
    if not unit and isinstance(title, Renamed):
        return _unit_in(title.original)
    if not unit and (match := _UNIT_IN_WORDS.fullmatch(stem)):
        return match[1] or match[2]
    return unit or next((word for word in ("kg", "kw") if stem.startswith(word)), "")
