"""Columns that set no rule: they are carried into the plan, and named in a notice."""

import re
from collections.abc import Iterator, Sequence
from difflib import get_close_matches

from batchshop.core.errors import brief, listing
from batchshop.instances.notices import notify
from batchshop.instances.tables.cells.grids import Broken, unquoted
from batchshop.instances.tables.columns.headers import JOB_DETAIL, STEP_DETAIL, is_blank
from batchshop.instances.tables.columns.sheets import Row, Sheet, text_in
from batchshop.instances.tables.records.facts import Rows
from batchshop.instances.tables.vocabulary.units import split_unit

Details = dict[str, str]
_JOB_SHEETS, _STEP_SHEETS = ("Orders", "Parts"), ("Routings", "Recipes")
_PLAINLY_NO_RULE = re.compile(
    r"(\w*(description|name|text)|customer\w*|client|notes?|comments?|remarks?|reason|holiday|"
    r"temperature|drawing\w*|salesorder|company|plant|bom(no)?)"
)
_MOST_NAMED = 30
_LIKENESS = 0.75


def is_carried(sheet: Sheet) -> bool:
    return sheet.layout.name in (*_JOB_SHEETS, *_STEP_SHEETS)


def notify_of_unused(sheet: Sheet, is_export: bool) -> None:
    """An export is full of descriptions, which would only hide what matters."""
    header = sheet.header
    titles = [header.shown(index) for index in header.unknown]
    titles = [t for t in titles if not (is_export and _PLAINLY_NO_RULE.fullmatch(split_unit(t)[0]))]
    if titles:
        notify(
            f"{sheet.within('the header')}: these columns are not used"
            f"{', but only shown in the plan' * is_carried(sheet)}: "
            f"{listing((_with_guess(title, sheet) for title in titles), _MOST_NAMED)}. "
            'If one sets a rule, say which: --column "TITLE=COLUMN".'
        )


def _with_guess(title: str, sheet: Sheet) -> str:
    for _, name in sheet.layout.meanings(title):
        if name in sheet.columns:
            return (
                f"{brief(title)} ({brief(sheet.header.shown(sheet.columns[name]))} is the {name})"
            )
    free = [name for name in sheet.layout.columns if name not in sheet.columns]
    near = get_close_matches(split_unit(title)[0], free, 1, _LIKENESS)
    return brief(title) + (f" (did you mean {near[0]!r}?)" if near else "")


def title_of(row: Row, column: str) -> str | None:
    sheet = row.source(column).sheet
    return sheet.header.shown(sheet.columns[column]) if column in sheet.columns else None


class DetailReader:
    """Reads each row once, however many orders share it."""

    def __init__(self, orders: Sheet) -> None:
        self._taken = set(orders.header.details.values())
        self._known: dict[int, tuple[Details, Details, Details]] = {}

    def of(self, steps: Sequence[Rows]) -> tuple[Details, list[Details]]:
        """A column of an order list belongs to the job, unless its steps differ in it."""
        job: Details = {}
        own: list[Details] = [{} for _ in steps]
        either: list[Details] = [{} for _ in steps]
        for k, rows in enumerate(steps):
            for part in (part for row in rows for part in row.parts or [row]):
                for found, more in zip((job, own[k], either[k]), self._read(part), strict=True):
                    found |= {title: text for title, text in more.items() if title not in found}
        for title in dict.fromkeys(title for details in either for title in details):
            texts = [details.get(title) for details in either]
            if len(set(texts)) == 1 or not any(texts[1:]):
                job[title] = texts[0] or ""
            else:
                for details, text in zip(own, texts, strict=True):
                    details |= {title: text} if text else {}
        return job, own

    def _read(self, row: Row) -> tuple[Details, Details, Details]:
        if (found := self._known.get(id(row))) is None:
            found, sheet = ({}, {}, {}), row.sheet.layout.name
            for column, title, text in self._cells(row):
                prefix = next((p for p in (JOB_DETAIL, STEP_DETAIL) if title.startswith(p)), "")
                if prefix:
                    level, title = prefix == STEP_DETAIL, unquoted(title.removeprefix(prefix))
                    found[level][title] = text
                elif column == "operation" or sheet in _STEP_SHEETS:
                    found[1][title] = text
                elif sheet == "Parts":
                    found[0][f"Part {title}" if title in self._taken else title] = text
                else:
                    found[2][title] = text
            if sheet != "Orders":
                self._known[id(row)] = found
        return found

    @staticmethod
    def _cells(row: Row) -> Iterator[tuple[str, str, str]]:
        header, is_order = row.sheet.header, row.sheet.layout.name == "Orders"
        shown = ("part", "quantity", "routing", "operation") if is_order else ("operation",)
        columns = {header.columns[name]: name for name in shown if name in header.columns}
        for index in sorted({*header.details, *columns}) if header.details or columns else ():
            cell = row.cells[index] if index < len(row.cells) else None
            if not is_blank(cell) and not isinstance(cell, Broken):
                yield columns.get(index, ""), header.shown(index), text_in(cell)
