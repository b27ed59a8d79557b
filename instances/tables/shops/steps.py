"""Sorts a job's rows into its steps, and finds each step's label."""

import re
from collections import Counter
from typing import Any, NamedTuple

from batchshop.core.errors import InputError, brief
from batchshop.instances.tables.cells.notation import Notation
from batchshop.instances.tables.columns.sheets import Row, Sheet, text_in
from batchshop.instances.tables.records.facts import Rows
from batchshop.instances.tables.vocabulary.titles import TITLES_OF_PARALLEL_STEPS
from batchshop.instances.tables.vocabulary.units import split_unit

_NUMBERED = re.compile(r"([^\W\d]*+)[ ._-]*(\d{1,99})([a-z]?)", re.IGNORECASE)


class StepNumber(NamedTuple):
    """A step's place in the order, and its number as the user writes it."""

    key: tuple[float, str]
    label: str


def settle_steps(sheet: Sheet, notation: Notation) -> None:
    """Leave numbers under `step`, and names under `operation`, whichever column held them."""
    for row in (row for row in sheet.rows if row.get("operation") is not None):
        row.values["operation"] = text_in(row.get("operation"))
    column = "step" if "step" in sheet.columns else "operation"
    rows = [row for row in sheet.rows if row.get(column) is not None]
    numbers = {cell: _number(cell, notation) for cell in {row.get(column) for row in rows}}
    prefixes = {m[1].lower() for cell in numbers if (m := _NUMBERED.fullmatch(text_in(cell)))}
    are_numbers = all(numbers.values()) and len(prefixes) <= 1
    has_typos = column == "step" and any(str(cell)[0].isdigit() for cell in numbers)
    if rows and (are_numbers or has_typos):
        for row in rows:
            row.values["step"] = numbers[cell := row.values.pop(column)]
            if not numbers[cell] or (len(prefixes) > 1 and text_in(cell)[0].isalpha()):
                row.blame(column, f"found {brief(text_in(cell))}. Give the step's number.")
        _move(sheet, column, "step")
    elif column == "step":
        for row in rows:
            row.values["operation"] = text_in(row.values.pop(column))
        _move(sheet, column, "operation")


def _move(sheet: Sheet, column: str, target: str) -> None:
    if column != target:
        sheet.columns[target] = sheet.columns.pop(column)


def _number(cell: object, notation: Notation) -> StepNumber | None:
    try:
        value = notation.number(cell)
    except InputError:
        match = _NUMBERED.fullmatch(text_in(cell))
        return StepNumber((int(match[2]), match[3].lower()), match[0]) if match else None
    text = text_in(cell)
    return StepNumber((value, ""), text if text.isdecimal() and text.isascii() else str(value))


def steps_of(rows: Rows, owner: str) -> list[tuple[str | None, list[Row]]]:
    """Return each step's label, unless that is its position, and its rows."""
    sheet = rows[0].sheet
    if "step" in sheet.columns:
        steps = _numbered([row for row in rows if row.has("step")])
    else:
        steps = _named(rows)
        if "operation" not in sheet.columns and not sheet.layout.is_named("Routings") and steps[1:]:
            steps[1][1][0].blame(
                "job",
                f"{owner} has several rows, which may be steps or a choice of machines. "
                "Add a column 'step', with the same number for a choice.",
            )
    seen: Counter[str] = Counter()
    labelled: list[tuple[str | None, list[Row]]] = []
    for position, (label, own) in enumerate(steps, 1):
        seen[label] += 1
        is_position = not label or (label.isdecimal() and label.lstrip("0") == str(position))
        label += f" ({seen[label]})" * (seen[label] > 1)
        labelled.append((None if is_position else label, own))
    return labelled


def _numbered(rows: Rows) -> list[tuple[str, list[Row]]]:
    header = rows[0].sheet.header if rows else None
    title = split_unit(header.titles[header.columns["step"]])[0] if header else ""
    may_tie = title in TITLES_OF_PARALLEL_STEPS
    steps: dict[Any, list[Row]] = {}
    for row in sorted(rows, key=lambda row: row.get("step").key):
        steps.setdefault((row.get("step").key, may_tie and row.get("operation")), []).append(row)
    ties = Counter(key for key, _ in steps)
    return [
        (
            f"{own[0].get('step').label} {name or ''}".strip()
            if ties[key] > 1
            else own[0].get("step").label,
            own,
        )
        for (key, name), own in steps.items()
    ]


def _named(rows: Rows) -> list[tuple[str, list[Row]]]:
    """Rows are steps in their order. Neighbours of one name on other machines are a choice."""
    steps: list[tuple[str, list[Row]]] = []
    places: set[object] = set()
    for row in rows:
        name, (last, own) = row.get("operation") or "", steps[-1] if steps else ("", [])
        is_same_row = own and own[-1].number == row.number  # with several rows of its recipe
        if is_same_row or (name and name == last and _place(row) not in places):
            own.append(row)
        else:
            steps.append((name, [row]))
            places.clear()
        places.add(_place(row))
    return steps


def _place(row: Row) -> object:
    return row.get("machine"), row.get("work_centre")
