"""Dates that have lost their format, and are bare numbers."""

from contextlib import suppress
from datetime import datetime, timedelta

from batchshop.instances.tables.cells.books.assembling import EPOCH_1900
from batchshop.instances.tables.cells.date_texts import LIKELY_YEARS
from batchshop.instances.tables.vocabulary.units import SECONDS

_ROUGH_DECIMALS = 5


def date_of_number(number: object, epoch: datetime = EPOCH_1900) -> datetime | None:
    """Read a number as Excel counts days, or as 20270304, if that gives a likely year."""
    with suppress(ValueError, OverflowError):
        if isinstance(number, int | float):
            is_compact = number > 10**7 and isinstance(number, int)
            date = (
                datetime.strptime(str(number), "%Y%m%d")
                if is_compact
                else epoch + timedelta(seconds=_seconds_in(number))
            )
            return date if date.year in LIKELY_YEARS else None
    return None


def _seconds_in(days: float) -> int:
    """With few decimals, a day's fraction stands for the nearest minute."""
    seconds = days * SECONDS["d"]
    minutes = round(seconds / SECONDS["min"]) * SECONDS["min"]
    return round(seconds) if len(f"{days}".partition(".")[2]) > _ROUGH_DECIMALS else minutes
