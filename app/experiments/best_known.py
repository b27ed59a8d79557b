"""Reads a CSV of best-known values: a problem, perhaps an objective, and the value in each row."""

import csv
import io
import math
import re
from pathlib import Path

from batchshop.core.errors import InputError, brief
from batchshop.instances.files import blaming, read_text

BestKnown = dict[tuple[str, str | None], float]
_COLUMNS = {
    "problem": ("problem", "file", "name", "instance"),
    "value": ("best_known", "reference", "best", "value"),
}


def read_best_known(path: Path) -> BestKnown:
    with blaming(path):
        text = read_text(path)
        for delimiter in ",;\t|":
            try:
                rows = [
                    [cell.strip() for cell in row]
                    for row in csv.reader(
                        io.StringIO(text), delimiter=delimiter, skipinitialspace=True
                    )
                ]
            except csv.Error as error:
                raise InputError(f"this is no table ({error}). Save it as CSV.") from None
            for number, row in enumerate(rows, 1):
                if columns := _columns_in(row):
                    return _values(rows[number:], number, len(row), *columns)
        raise InputError("no row names the columns. Start with the row: problem,best_known")


def _columns_in(row: list[str]) -> tuple[int, int, int | None] | None:
    names = [re.sub(r"[\s-]+", "_", cell.lower()) for cell in row]
    problem, value = (
        next((names.index(n) for n in known if n in names), None) for known in _COLUMNS.values()
    )
    if problem is None or value is None:
        return None
    return problem, value, names.index("objective") if "objective" in names else None


def _values(
    rows: list[list[str]], offset: int, width: int, problem: int, value: int, objective: int | None
) -> BestKnown:
    known: BestKnown = {}
    for number, cells in enumerate(rows, offset + 1):
        if any(cells[width:]):
            raise InputError(
                f"row {number} has more cells than the header. Quote cells with commas."
            )
        row = cells + [""] * width
        if row[problem] and row[value]:
            name = re.sub(
                r"(?i)\.(json|fjs|txt|dzn|csv|xlsx)$", "", re.split(r"[/\\]", row[problem])[-1]
            )
            key = (
                name,
                "".join(row[objective].lower().split()) or None if objective is not None else None,
            )
            amount = _number(row[value], number)
            if known.setdefault(key, amount) != amount:
                raise InputError(f"row {number}: {name!r} has two different values. Keep one.")
    return known


def _number(text: str, row: int) -> float:
    # 1,234 could be either a thousand or a decimal, so it is refused.
    plain = text if re.fullmatch(r"\d{1,3},\d{3}", text) else text.replace(",", ".")
    try:
        if 0 <= (value := float(plain)) < math.inf:
            return value
    except ValueError:
        pass
    raise InputError(f"row {row}: the value is {brief(text)}. Give a plain number, like 1234.5.")
