"""Reads OpenDocument spreadsheets, through odfdo. A repetition is counted before it is made."""

import io
import re
from bisect import bisect_left
from collections.abc import Iterator
from datetime import datetime, timedelta

from odfdo import Document, Element

from batchshop.instances.tables.cells.books.assembling import (
    EPOCH_1900,
    MOST_COLUMNS,
    UNCOMPUTED,
    Area,
    Assembler,
    FilledRow,
    Looks,
    shown_error,
    too_many_cells,
)
from batchshop.instances.tables.cells.books.ods_styles import Styles
from batchshop.instances.tables.cells.grids import Grid
from batchshop.instances.tables.cells.serials import serial_value, whole_if_exact

_NUMBERS = ("float", "percentage", "currency")
_ERROR = re.compile(r"#[^\W\d][\w/]*[!?]|#N/A|#NV|Err:\d+")
_DURATION = re.compile(
    r"(-?)P(?:0+Y)?(?:0+M)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:[.,]\d+)?)S)?)?"
)
_SECONDS = (86_400, 3600, 60, 1)
_SPACES = {"text:s": " ", "text:tab": "\t", "text:line-break": "\n"}
_MOST_SPACES = 20  # in a run, which is stored as its length
_GROUPS = ("table:table-row-group", "table:table-rows", "table:table-header-rows")
_CALC_TYPE = "calcext:value-type"


def ods_grids(data: bytes) -> list[Grid]:
    document = Document(io.BytesIO(data))
    body, styles = document.body, Styles(document)
    if body.tag != "office:spreadsheet":
        raise ValueError("it is a document of another kind")
    null_date = body.get_element("table:calculation-settings/table:null-date")
    stated = None if null_date is None else null_date.get_attribute_string("table:date-value")
    epoch = datetime.fromisoformat(stated) if stated else EPOCH_1900
    assembler = Assembler(epoch)
    sheets = (_Sheet(table, styles, epoch) for table in body.get_elements("table:table"))
    return [assembler.grid(sheet.name, sheet.filled_rows(), sheet.looks) for sheet in sheets]


def _count(element: Element, name: str) -> int:
    return max(1, int(element.get_attribute_string(name) or 1))


def _rows_in(group: Element) -> Iterator[Element]:
    for child in group.children:
        if child.tag == "table:table-row":
            yield child
        elif child.tag in _GROUPS:
            yield from _rows_in(child)


class _Sheet:
    def __init__(self, table: Element, styles: Styles, epoch: datetime) -> None:
        self._table, self._styles, self._epoch = table, styles, epoch
        self.name = table.get_attribute_string("table:name") or ""
        self.looks = Looks(styles.hides_table(table.get_attribute_string("table:style-name")))
        self._last_columns, self._column_styles = [0], list[str | None]([None])
        for column in table.get_elements(".//table:table-column[not(ancestor::table:table-row)]"):
            count = _count(column, "table:number-columns-repeated")
            self._last_columns.append(self._last_columns[-1] + count)
            self._column_styles.append(column.get_attribute_string("table:default-cell-style-name"))
        self._column_styles.append(None)

    def filled_rows(self) -> Iterator[FilledRow]:
        number = 1
        for row in _rows_in(self._table):
            numbers = range(number, number + _count(row, "table:number-rows-repeated"))
            if row.get_attribute_string("table:visibility") in ("collapse", "filter"):
                self.looks.hidden_rows.append(numbers)
            if cells := dict(self._cells(row, number)):
                yield from ((own, cells) for own in numbers)
            number = numbers.stop

    def _cells(self, row: Element, number: int) -> Iterator[tuple[int, object]]:
        first, row_style = 1, row.get_attribute_string("table:default-cell-style-name")
        for cell in row.children:
            facts = cell.attributes
            end = first + max(1, int(facts.get("table:number-columns-repeated", 1)))
            across = int(facts.get("table:number-columns-spanned", 1))
            down = int(facts.get("table:number-rows-spanned", 1))
            if across > 1 or down > 1:
                self.looks.merged.append(Area(first, number, first + across - 1, number + down - 1))
            if (stored := self._stored(cell, facts)) is not None:
                if end - 1 > MOST_COLUMNS:
                    raise too_many_cells(self.name)
                style = facts.get("table:style-name", row_style)
                for column in range(first, end):
                    yield column, self._shown(stored, facts, style, column)
            first = end

    def _stored(self, cell: Element, facts: dict[str, str]) -> object:
        """Dates and times become days, as in Excel, where only the format tells what they are."""
        kind, has_formula = facts.get("office:value-type"), "table:formula" in facts
        if kind in (None, "string", "error") or has_formula or facts.get(_CALC_TYPE) == "error":
            lines = [_text_in(child) for child in cell.children if child.tag == "text:p"]
            text = "\n".join(lines)
            if "error" in (kind, facts.get(_CALC_TYPE)) or (has_formula and _ERROR.fullmatch(text)):
                return shown_error(text)
            if kind in (None, "string"):
                is_uncomputed = has_formula and not kind and not lines
                return (
                    UNCOMPUTED if is_uncomputed else facts.get("office:string-value", text) or None
                )
        if kind in _NUMBERS:
            if "office:value" not in facts and has_formula:
                return UNCOMPUTED
            return whole_if_exact(float(facts["office:value"]))
        if kind == "date":
            date = datetime.fromisoformat(facts["office:date-value"])
            return date if date.tzinfo else (date - self._epoch) / timedelta(1)
        if kind == "time":
            return _days_in(facts["office:time-value"])
        return facts["office:boolean-value"] in ("true", "1") if kind == "boolean" else None

    def _shown(
        self, stored: object, facts: dict[str, str], style: str | None, column: int
    ) -> object:
        if isinstance(stored, bool) or not isinstance(stored, int | float):
            return stored
        style = style or self._column_styles[bisect_left(self._last_columns, column)]
        implied = {
            "date": "yyyy-mm-dd" + " hh:mm" * ("T" in facts.get("office:date-value", "")),
            "time": "hh:mm",
        }.get(facts["office:value-type"], "")
        return serial_value(stored, self._styles.format_of(style), self._epoch, implied)


def _text_in(element: Element) -> str:
    if element.tag in _SPACES:
        return _SPACES[element.tag] * min(_count(element, "text:c"), _MOST_SPACES)
    if not element.tag.startswith("text:"):  # a comment, or a drawing
        return ""
    return element.text + "".join(_text_in(own) + (own.tail or "") for own in element.children)


def _days_in(duration: str) -> float:
    if not (match := _DURATION.fullmatch(duration)):
        raise ValueError(f"{duration} is no duration")
    sign, *parts = match.groups("0")
    seconds = sum(
        float(n.replace(",", ".")) * each for n, each in zip(parts, _SECONDS, strict=True)
    )
    return (-seconds if sign else seconds) / _SECONDS[0]
