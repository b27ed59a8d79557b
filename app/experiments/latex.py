"""A table as LaTeX, for the package booktabs."""

import math
from collections.abc import Sequence
from decimal import ROUND_FLOOR, Decimal
from statistics import median
from typing import Any

from batchshop.core.errors import printable
from batchshop.experiments.tables import Column, Partial, Table

_ESCAPES = str.maketrans(
    {letter: f"\\{letter}" for letter in "#$%&_{}"}
    # At the start of a row, these would be read as options of the line break before.
    | {letter: f"{{{letter}}}" for letter in "[*"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': "''"}
)
_DIGITS, _MOST_DECIMALS = 4, 4
_ROWS_TO_A_PAGE = 40
DAGGER = r"$^\dagger$"


def escaped(text: str) -> str:
    return printable(text).translate(_ESCAPES).replace("--", "-{}-{}")


def is_long(table: Table) -> bool:
    return len(table.rows) > _ROWS_TO_A_PAGE


def tabular(table: Table) -> str:
    """The float and the caption are left to the author."""
    kind, cells = "longtable" if is_long(table) else "tabular", _cells(table)
    alignment = "".join("l" if column.kind == "name" else "r" for column in table.columns)
    lines = [f"% {table.title}. {table.remark}".strip(), rf"\begin{{{kind}}}{{{alignment}}}"]
    lines += r"\toprule", _line([escaped(column.head) for column in table.columns]), r"\midrule"
    lines += [r"\endhead"] * is_long(table)
    for index, row in enumerate(cells):
        if table.contest == "group" and index:
            if table.rows[index][0] == table.rows[index - 1][0]:
                row[0] = ""
            else:
                lines.append(r"\addlinespace")
        lines.append(_line(row))
    return "\n".join([*lines, r"\bottomrule", rf"\end{{{kind}}}", ""])


def _line(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def _cells(table: Table) -> list[list[str]]:
    """Figures are compared as they are printed, so that equal ones are both bold."""
    rows, places = table.rows, range(len(table.columns))
    decimals = [_decimals([row[place] for row in rows]) for place in places]
    if table.contest == "row":
        decimals = [_decimals([value for row in rows for value in row])] * len(places)
    cells = [list(map(_cell, row, table.columns, decimals)) for row in rows]
    contests: dict[object, dict[tuple[int, int], float]] = {}
    for index, row in enumerate(rows):
        for place, value in enumerate(row):
            if table.columns[place].best and not isinstance(value, Partial | None):
                key = {"column": place, "group": (place, row[0]), "row": index}[table.contest]
                contests.setdefault(key, {})[index, place] = round(value, decimals[place])
    for rivals in contests.values():
        for (index, place), value in rivals.items():
            if (best := table.columns[place].best) and value == best(rivals.values()):
                cells[index][place] = rf"\textbf{{{cells[index][place]}}}"
    return cells


def _decimals(cells: Sequence[Any]) -> int:
    """Enough for four digits of a typical figure, and none that would be 0 throughout."""
    sizes = [abs(cell) for cell in cells if cell and not isinstance(cell, str)]
    most = _DIGITS - 1 - math.floor(math.log10(median(sizes))) if sizes else 0
    most = min(max(most, 1), _MOST_DECIMALS)
    exact = (n for n in range(most) if all(round(s, n) == round(s, most) for s in sizes))
    return next(exact, most)


def _cell(value: Any, column: Column, decimals: int) -> str:
    if value is None:
        return "--"
    if isinstance(value, str):
        return escaped(value)
    if column.kind == "p":
        return r"$<$0.0001" if value < 1e-4 else f"{value:.4f}"
    if column.kind == "bound":  # Rounded up, it would no longer be proven.
        value = (Decimal(str(value)).scaleb(decimals)).to_integral(ROUND_FLOOR).scaleb(-decimals)
    text = f"{value:z.{decimals}f}".replace("-", "$-$")
    return rf"{text}\rlap{{{DAGGER}}}" if isinstance(value, Partial) else text
