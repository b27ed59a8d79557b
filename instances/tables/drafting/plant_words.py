"""Translates the plant's own words in cells, where the reader would not know them."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from batchshop.instances.tables.cells.grids import tidied
from batchshop.instances.tables.drafting.plain_words import (
    breaks_in,
    flag_in,
    per_in,
    priority_in,
    weekdays_named,
)
from batchshop.instances.tables.drafting.series import Series
from batchshop.instances.tables.drafting.wording import wording_of
from batchshop.instances.tables.vocabulary.units import TIME_UNITS, squeezed

_MOST_WORDS = 30
_ENGLISH_FLAGS = ("yes", "no", "y", "n", "x", "true", "false", "1", "0")


class Translation(NamedTuple):
    """Without a value, the user must give one."""

    word: str
    value: str | None
    doubt: str = ""


def translations(column: Series, role: str) -> Iterator[Translation]:
    if translate := _TRANSLATORS.get(role):
        words = dict.fromkeys(tidied(str(column.cells[row])) for row in column.looks)
        for word in list(words)[:_MOST_WORDS]:
            found = translate(word, column)
            if found and found.value != word.casefold():
                yield found


def _breaks(word: str, column: Series) -> Translation:
    is_set = {"1": True, "0": False}.get(word, flag_in(word))
    if is_set is None:
        value = breaks_in(word)
        return Translation(word, value or "avoid", "" if value else "may be run or pause")
    if not is_set:
        return Translation(word, "avoid")
    if column.wording.has("unattended") and not _speaks_of_pauses(column):
        return Translation(word, "run")
    return Translation(word, "pause", "" if column.wording.has("pause") else "may be run")


def _speaks_of_pauses(column: Series) -> bool:
    """'Can stop overnight' does, and 'Runs through breaks' does not."""
    first = next(w for w in column.wording.words if w.concepts & {"pause", "unattended"})
    return "pause" in first.concepts


def _flag(word: str, _: Series) -> Translation | None:
    if word.casefold() in _ENGLISH_FLAGS:
        return None
    is_set = flag_in(word)
    return Translation(word, "no" if is_set is False else "yes", "may be no" * (is_set is None))


def _days(word: str, _: Series) -> Translation | None:
    days = weekdays_named(word)
    return Translation(word, days) if days and squeezed(days) != squeezed(word) else None


def _per(word: str, _: Series) -> Translation:
    return Translation(word, per_in(word))


def _priority(word: str, column: Series) -> Translation | None:
    if column.shape == "flag":
        return Translation(word, "high" if flag_in(word) else "normal")
    return Translation(word, value) if (value := priority_in(word)) else None


def _time_unit(word: str, _: Series) -> Translation | None:
    is_known = word.casefold() in TIME_UNITS
    return None if is_known else Translation(word, wording_of(word).unit("time") or None)


_TRANSLATORS: dict[str, Callable[[str, Series], Translation | None]] = {
    "breaks": _breaks,
    "blocks": _flag,
    "forbidden": _flag,
    "days": _days,
    "per": _per,
    "priority": _priority,
    "time_unit": _time_unit,
}
