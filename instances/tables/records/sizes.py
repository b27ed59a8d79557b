"""Brings sizes and capacities into one unit, and tells quantities and weights from sizes."""

from collections.abc import Iterator
from typing import NamedTuple

from batchshop.core.errors import brief, listing
from batchshop.core.numbers import Number, tidy
from batchshop.instances.tables.cells.notation import Amount
from batchshop.instances.tables.columns.book import Book
from batchshop.instances.tables.columns.rows import Row, filled
from batchshop.instances.tables.records.clocks import row_unit
from batchshop.instances.tables.records.record import Value
from batchshop.instances.tables.vocabulary.columns import LOTS
from batchshop.instances.tables.vocabulary.systems import ODOO
from batchshop.instances.tables.vocabulary.units import (
    LOAD_UNITS,
    MASSES,
    PACKS,
    PIECES,
    ratio,
    size_unit_of,
    split_rate,
)

MEASURE, BASE_UNIT, IN_SIZE = "measure", "base_unit", "_in_size"
"""A quantity that is not in pieces; the unit of such a base quantity; and such a lot size."""
_WEIGHED = ("size", "weight", "piece_size", "capacity", "min_load")
_OWN_UNITS = ("Resources", "Tools")


class Measured(NamedTuple):
    """`origin` is the cell's column."""

    value: Number
    unit: str | None
    origin: str


def word_of(row: Row, column: str) -> str:
    """Return the unit that a cell names, or else its title, or else its row."""
    if isinstance(value := row.values.get(column), Amount):
        return split_rate(value.unit)[0]
    titled = split_rate(row.sheet.header.unit_of(column))[0]
    word = row.text("size_unit") if column in _WEIGHED else None
    if word and size_unit_of(titled) not in (None, size_unit_of(word)):
        row.remark("size_unit", f"this is not used, as the title says {titled}.")
    return word if word and not size_unit_of(titled) else titled


def number_of(row: Row, column: str) -> Number | None:
    value = row.values.get(column)
    return (
        value.value
        if isinstance(value, Amount)
        else value
        if isinstance(value, int | float)
        else None
    )


def in_unit(row: Row, amount: Measured, target: str | None) -> Number:
    if not (amount.unit and target) or amount.unit == target:
        return amount.value
    if scales := ratio(amount.unit, target):
        return tidy(amount.value * scales[0] / scales[1])
    both = listing(map(repr, (target, amount.unit)))
    place = row.sheet.within(f"column {amount.origin!r}")
    row.sheet.reports.fault(place, f"sizes and capacities are in {both}. Use one unit.")
    return amount.value


class Sizes:
    """The capacities' unit rules. Where that is pieces, weights are of no account."""

    def __init__(self, book: Book) -> None:
        self._book, orders = book, book.sheets[0]
        capacities = [cell.row for cell in filled(book.rows, "size") if cell.column == "capacity"]
        units = (self._unit_of(row, "capacity") for row in capacities)
        self._held: str | None = next(filter(None, units), None)
        has_sizes = {"size", "piece_size"} & set(orders.columns)
        self._is_weight_a_mass = self._held in MASSES and not has_sizes
        self._counts_pieces = self._held == PIECES and "quantity" in orders.columns
        self._sizes = {row: dict(self._sizes_in(row)) for row in book.rows}
        units = (own.unit for sizes in self._sizes.values() for own in sizes.values())
        self.unit = book.settings.text("size_unit") or self._held or next(filter(None, units), None)
        self._target = self.unit and (size_unit_of(self.unit) or self.unit)
        self._review_strange_units()

    def _unit_of(self, row: Row, column: str) -> str | None:
        if isinstance(row.values.get(column), Amount) or column != _subject_of_unit(row):
            return size_unit_of(word_of(row, column))
        own, titled = size_unit_of(row.text("unit") or ""), size_unit_of(word_of(row, column))
        if column == "quantity":
            return own if row.text("unit") and not row_unit(row) else titled
        if own and titled and own != titled:
            row.remark("unit", f"this is not used, as the title says {titled}.")
        return titled or (own if own != PIECES or self._counts_by(own) else None)

    def _counts_by(self, unit: str | None) -> bool:
        return bool(unit and self._held and ratio(unit, self._held))

    def _measured(self, row: Row, column: str) -> Measured | None:
        value = number_of(row, column)
        return None if value is None else Measured(value, self._unit_of(row, column), column)

    def _sizes_in(self, row: Row) -> Iterator[tuple[str, Measured]]:
        sizes = {c: own for _, c, _ in filled([row], "size") if (own := self._measured(row, c))}
        if (weight := self._measured(row, "weight")) and self._is_mass(row, weight):
            if "size" in sizes:
                row.remark("weight", "this is not used, as the row has a size.")
            sizes.setdefault("size", weight._replace(unit=weight.unit or self._held))
        quantity = self._measured(row, "quantity")
        if quantity and "size" not in sizes and self._is_size(quantity.unit):
            sizes["size"] = quantity
        for column in LOTS:
            if (lot := self._measured(row, column)) and self._is_size(lot.unit):
                sizes[column + IN_SIZE] = lot
        is_odoo = self._book.system is ODOO
        for column, own in sizes.items():
            if (
                self._counts_pieces
                and own.unit in MASSES
                and column not in ("capacity", "min_load")
            ):
                row.remark(own.origin, "this is not used, as the capacities count pieces.")
            elif not (is_odoo and column == "capacity" and own[:2] == (1, None)):  # It is no oven.
                yield column, own

    def _is_mass(self, row: Row, weight: Measured) -> bool:
        """A plain weight says how much lateness counts, unless capacities are masses."""
        if weight.unit in MASSES or row.sheet.header.claims["weight"].is_declared:
            return weight.unit in MASSES
        if self._is_weight_a_mass:
            what = f"as capacities are in {self._held}, this is read as the size."
            line = row.sheet.line("weight")
            row.sheet.reports.guess(row.place("weight"), what, line, f"size ({self._held})")
        return self._is_weight_a_mass

    def _is_size(self, unit: str | None) -> bool:
        return unit != PIECES and (unit in LOAD_UNITS or self._counts_by(unit))

    def values_of(self, row: Row) -> tuple[dict[str, Value], dict[str, str]]:
        """Also return the columns that gave values of another name."""
        sizes = self._sizes[row]
        values: dict[str, Value] = {c: in_unit(row, own, self._target) for c, own in sizes.items()}
        origins = {column: own.origin for column, own in sizes.items() if column != own.origin}
        if (weight := self._measured(row, "weight")) and not self._is_mass(row, weight):
            values["weight"] = weight.value
        for column in ("quantity", "base_quantity", *LOTS):
            if (count := number_of(row, column)) is None or column + IN_SIZE in sizes:
                continue
            if origins.get("size") == column:
                values[MEASURE], origins[MEASURE] = count, column
            else:
                values[column] = tidy(count * self._pack(row, column))
        subject, unit = _subject_of_unit(row), size_unit_of(row.text("unit") or "")
        if subject == "base_quantity" and unit in LOAD_UNITS:
            values[BASE_UNIT], origins[BASE_UNIT] = unit, "unit"
        self._review_unit(row, subject)
        return values, origins

    @staticmethod
    def _pack(row: Row, column: str) -> int:
        """A base quantity is in the unit of its row's quantity."""
        word = word_of(row, column)
        if column not in LOTS and not isinstance(row.values[column], Amount):
            word = (row.text("unit") or word).lower().rstrip(".")
        return PACKS.get(word, 1)

    def _review_unit(self, row: Row, subject: str | None) -> None:
        if not (word := row.text("unit")) or row_unit(row) or row.sheet.layout.name in _OWN_UNITS:
            return
        is_known = size_unit_of(word) or word.lower().rstrip(".") in PACKS
        if subject == "quantity" and not is_known:
            what = f"each {brief(word)} counts as one piece."
            row.sheet.reports.guess(row.place("unit"), what, ("words", "unit", word), PIECES)
        elif size_unit_of(word) != PIECES and not (subject and is_known):
            row.remark("unit", f"{brief(word)} is the unit of nothing here, and is not used.")

    def _review_strange_units(self) -> None:
        """Words that name no known unit cannot be converted, but may well differ."""
        words = {
            size_unit_of(word) or word: (row, own.origin)
            for row, sizes in self._sizes.items()
            for own in sizes.values()
            if (word := word_of(row, own.origin))
        }
        for word, (row, column) in words.items() if len(words) > 1 else ():
            if not size_unit_of(word):
                other = brief(next(own for own in words if own != word))
                place = row.sheet.place(None, column)
                remark = f"{brief(word)} is no known unit, and counts as much as {other}."
                row.sheet.reports.remark(place, remark)


def _subject_of_unit(row: Row) -> str | None:
    """Return the column whose unit the row's cell under `unit` is."""
    if "unit" not in row.values:
        return None
    return next(
        (c for c in ("quantity", "base_quantity", "size", "weight") if c in row.values), None
    )
