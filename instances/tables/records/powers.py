"""Brings powers into one unit, and makes each price one for an hour at that unit."""

import re

from batchshop.core.errors import brief
from batchshop.core.numbers import Number, tidy
from batchshop.instances.tables.cells.notation import Amount
from batchshop.instances.tables.columns.book import Book
from batchshop.instances.tables.columns.rows import Row, filled
from batchshop.instances.tables.records.record import Value
from batchshop.instances.tables.records.sizes import number_of, word_of
from batchshop.instances.tables.vocabulary.units import POWER_UNITS, WATTS, split_rate

_SIGNS = {"€": "EUR", "£": "GBP", "euro": "EUR", "$": "$", "¥": "¥"}
_HUNDREDTHS = {"ct": None, "c": None, "cent": None, "cents": None, "p": "GBP", "rp": "CHF"}


class Powers:
    def __init__(self, book: Book) -> None:
        named = (POWER_UNITS.get(word_of(row, c)) for row, c, _ in filled(book.rows, "power"))
        prices = [cell.row for cell in filled(book.rows, "price")]
        priced = ("kW" for row in prices if _price_unit(row)[1] in POWER_UNITS)
        self.unit = (
            book.settings.text("power_unit")
            or next(filter(None, named), None)
            or next(priced, None)
        )
        words = (own for row in prices for own in (_price_unit(row)[0], _titled_price(row)[0]))
        self.currency = book.settings.text("currency") or next(
            filter(None, map(_currency, words)), None
        )

    def values_of(self, row: Row) -> dict[str, Value]:
        values: dict[str, Value] = {}
        for _, column, _ in filled([row], "power"):
            value, own = number_of(row, column) or 0, POWER_UNITS.get(word_of(row, column))
            if own and self.unit and own != self.unit:
                value = tidy(value * WATTS[own] / WATTS[self.unit])
            values[column] = value
        if (price := number_of(row, "price")) is not None:
            values["price"] = self._price(row, price)
        return values

    def _price(self, row: Row, price: Number) -> Number:
        money, per = _price_unit(row)
        factor = 0.01 if money in _HUNDREDTHS else 1.0
        if per in POWER_UNITS:
            factor *= WATTS[self.unit or "kW"] / WATTS[POWER_UNITS[per]]
        elif per:
            fault = f"the price is per {brief(per)}. Give it per kWh or MWh."
            row.sheet.reports.fault(row.sheet.within("the header"), fault)
        if (own := _currency(money)) and own.isalpha() and own != self.currency:
            row.remark("price", f"this is in {own}, and counts as if it were in {self.currency}.")
        return price if factor == 1 else float(f"{price * factor:.12g}")


def _titled_price(row: Row) -> tuple[str, str]:
    return split_rate(row.sheet.header.unit_of("price"))


def _price_unit(row: Row) -> tuple[str, str]:
    """Return the money, and the power for an hour of which it is paid."""
    price, titled = row.values["price"], _titled_price(row)
    own = split_rate(price.unit) if isinstance(price, Amount) else ("", "")
    return own[0] or titled[0], (own[1] or titled[1]).replace(" ", "").removesuffix("h")


def _currency(word: str) -> str | None:
    code = word.upper() if re.fullmatch("[a-z]{3}", word) else None
    return _SIGNS.get(word) or _HUNDREDTHS.get(word, code)
