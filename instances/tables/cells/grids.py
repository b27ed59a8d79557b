"""A table as it lies in a file: rows of cells, before any has a meaning."""

import csv
import io
import json
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple, Self

from batchshop.core.errors import InputError
from batchshop.instances.tables.cells.counting import within_limits
from batchshop.instances.tables.vocabulary.layouts import MOST_TITLE_ROWS

_FORMULA = re.compile(r"'*[=+\-@]")
_LINE = re.compile(r".*\n|.+")
_UNWRITABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ufffe\uffff]|_x[0-9A-Fa-f]{4}_")


class Broken(NamedTuple):
    """A cell that holds no value, and why."""

    reason: str


class Labelled(float):
    """A number whose format shows a unit behind it, as in 2 t."""

    unit: str

    @classmethod
    def of(cls, number: float, unit: str) -> Self:
        labelled = cls(number)
        labelled.unit = unit
        return labelled


class Timed(datetime):
    """A date that shows its time of day. At midnight, only that tells it from a whole day."""

    @classmethod
    def of(cls, date: datetime) -> Self:
        return cls.combine(date, date.timetz())


@dataclass(frozen=True)
class Grid:
    """`name` is a sheet's; a lone CSV file has none. With `has_points`, 1.234 is a decimal."""

    name: str
    rows: Sequence[Sequence[object]]
    has_points: bool = False
    is_text: bool = False
    hidden_rows: Collection[int] = ()
    is_hidden: bool = False
    numbers: Sequence[int] = ()
    """Each row's number in the file, if the rows were rearranged."""
    separator: str = ""
    kind: str = ""
    """What a profile says that the sheet is."""


class Table(NamedTuple):
    """A table to write. In a workbook, a page ends where the first column changes if `is_paged`."""

    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    is_paged: bool = False


def table_of(
    name: str, header: Sequence[str], rows: Iterable[Sequence[object]], needed: int
) -> Table:
    """Leave out the empty columns after the first few."""
    every = list(rows)
    kept = [k for k in range(len(header)) if k < needed or any(row[k] is not None for row in every)]
    return Table(name, [header[k] for k in kept], [[row[k] for k in kept] for row in every])


def quoted(name: str | None) -> str | None:
    """A name that a cell could not hold exactly is written as a JSON string."""
    if name is None or not _is_awkward(name):
        return name
    return re.sub("_(?=x)|\x7f|(?<= ) ", lambda match: f"\\u{ord(match[0]):04x}", json.dumps(name))


def unquoted(text: str) -> str:
    if text.startswith('"'):
        with suppress(ValueError):
            if isinstance(name := json.loads(text), str) and _is_awkward(name):
                return name
    return text


def tidied(text: str) -> str:
    """Make alike what looks alike: any run of spaces, and the two ways to write an accent."""
    return " ".join(unicodedata.normalize("NFC", text.replace("\0", "")).split())


def _is_awkward(name: str) -> bool:
    return (
        not name or name != tidied(name) or bool(_UNWRITABLE.search(name)) or unquoted(name) != name
    )


def parse_csv(text: str, is_header: Callable[[Sequence[object]], int], name: str = "") -> Grid:
    """Take the delimiter under which some early row looks most like a header."""

    def merit(delimiter: str) -> int:
        with suppress(csv.Error):
            return max(is_header(next(_cells(line, delimiter))) for line in lines)
        return 0

    lines = [line for line in text[:200_000].split("\n")[:MOST_TITLE_ROWS] if line] or [" "]
    delimiter = max(",;\t|", key=lambda mark: (merit(mark), text.count(mark, 0, 200_000)))
    try:
        rows = within_limits(_cells(text, delimiter))
    except csv.Error as error:
        raise InputError(f"this is no table ({error}). Save it as CSV again.") from None
    return Grid(name, rows, has_points=delimiter == ",", is_text=True, separator=delimiter)


def _cells(text: str, delimiter: str) -> Iterator[list[str]]:
    lines = (line[0] for line in _LINE.finditer(text))
    for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True):
        yield [cell[1:] if cell[:1] == "'" and _FORMULA.match(cell) else cell for cell in row]


def to_csv(
    table: Table, separator: str = ",", decimal_mark: str = ".", for_excel: bool = True
) -> bytes:
    """With an apostrophe before what Excel would compute, and the mark by which it knows UTF-8.

    Other programs may take that mark for a part of the first title, so they get it only if needed.
    """

    def plain(cell: object) -> object:
        if isinstance(cell, datetime):
            return cell.isoformat(" ")
        if isinstance(cell, float) and decimal_mark != ".":
            return str(cell).replace(".", decimal_mark)
        return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell

    csv.writer(text := io.StringIO(), delimiter=separator).writerows(
        map(plain, row) for row in [table.header, *table.rows]
    )
    content = text.getvalue()
    return content.encode("utf-8-sig" if for_excel or not content.isascii() else "utf-8")
