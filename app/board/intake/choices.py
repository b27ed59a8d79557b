"""What a sheet, a column, its unit and a plant's own word could each be, as a profile says it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from batchshop.commands.description import detail_in_words, meaning_in_words
from batchshop.instances.tables.columns.headers import DETAIL, USES
from batchshop.instances.tables.columns.sheets import Sheet, text_in
from batchshop.instances.tables.columns.titled_names import named_title
from batchshop.instances.tables.profiles import UNUSED
from batchshop.instances.tables.vocabulary.columns import CAPACITY
from batchshop.instances.tables.vocabulary.kinds import (
    PROBLEM_LAYOUTS,
    RESOURCES,
    SETUPS,
    TOOLS,
)
from batchshop.instances.tables.vocabulary.layouts import Column, Layout
from batchshop.instances.tables.vocabulary.units import (
    SIZE_RATES,
    SIZE_UNITS,
    WATTS,
    split_rate,
)

_TIMES = ("s", "min", "h", "d", "w")
_SIZES = tuple(dict.fromkeys(SIZE_UNITS.values()))
_COMMON_SIZES = ("kg", "t", "lb", "l", "m", "m2", "ft2", "size")
_UNITS = {
    "duration": (*_TIMES, "mm:ss", "hh.mm"),
    "size": _SIZES,
    "power": tuple(WATTS),
    "price": tuple(f"{c}/{e}" for c in ("EUR", "USD", "GBP", "ct") for e in ("kWh", "MWh")),
}
_RATES = tuple(f"{own}/{per}" for own in ("pcs", *_COMMON_SIZES[:-1]) for per in ("h", "min"))
_WORDS = {
    "priority": ("low", "normal", "high", "urgent"),
    "status": ("open", "on hold", "done", "cancelled"),
    "per": ("load", "piece", "order", "kg"),
    "days": ("Mon-Fri", "Mon-Sat", "Mon-Sun", "Sat-Sun"),
    "time_unit": _TIMES,
    "unit": (*_SIZES, "s", "min", "h"),
    "size_unit": _SIZES,
}
_MOST_NAMES = 30


class Choice(NamedTuple):
    """A profile takes `value`, followed by one of the `units` in brackets if it needs one."""

    value: str
    label: str
    help: str = ""
    units: Sequence[str] = ()


def kind_of(layout: Layout) -> str:
    return "changeovers" if layout is SETUPS else layout.name_in_profile


KINDS = [
    *(Choice(kind_of(own), kind_of(own)) for own in PROBLEM_LAYOUTS),
    Choice(UNUSED, "not used"),
]


def choice_for(column: str, sheet: Sheet, unit: str = "") -> Choice:
    """The column may be one that carries a name, as 'size: Ports' does."""
    prefix, colon, name = column.partition(": ")
    if colon:
        label = f"{prefix.replace('_', ' ')}: "
        is_use = column.startswith(USES)
        title = column if is_use else named_title(label, name)
        return Choice(title, label + name, units=() if is_use else _SIZES)
    own = sheet.layout.columns[column]
    if column == "time_per_size":
        title = f"time per {SIZE_RATES.get(split_rate(unit)[1]) or 'size'}"
        return Choice(title, title, own.help, _TIMES)
    units = _RATES if column == "throughput" else _UNITS.get(own.kind, ())
    units = _SIZES if column == "quantity" and own.kind == "quantity" else units
    label = meaning_in_words(column, sheet)
    if sheet.layout is TOOLS:
        label = {"resource": "tool", "capacity": "count"}.get(column, label)
    # The words of `describe` are written into the profile where the reader knows them as a title.
    title = label.partition(" (")[0]
    is_title = sheet.layout.columns_in([title]) == {column}
    return Choice(title if is_title else column.replace("_", " "), label, own.help, units)


def meanings_for(sheet: Sheet, sheets: Sequence[Sheet]) -> list[Choice]:
    columns = [*sheet.layout.columns, *_named_columns(sheet, sheets)]
    choices = [choice_for(column, sheet) for column in columns]
    if "time_per_size" in columns:
        choices += (choice_for("time_per_size", sheet, f"/{own}") for own in _COMMON_SIZES)
    distinct = {choice.value: choice for choice in choices}.values()
    return [Choice(DETAIL, detail_in_words(sheet)), *sorted(distinct, key=lambda c: c.label)]


def _named_columns(sheet: Sheet, sheets: Sequence[Sheet]) -> Iterator[str]:
    """A further capacity is named on the machines' sheet, and a resource on that of resources."""
    capacities = [c for own in sheets for c in own.columns if c.startswith(CAPACITY)]
    for prefix in dict.fromkeys(sheet.layout.prefixes.values()):
        yield from (prefix + column.removeprefix(CAPACITY) for column in capacities)
    for own in (own for own in sheets if own.layout is RESOURCES):
        names = list(dict.fromkeys(map(text_in, own.cells_under("resource"))))[:_MOST_NAMES]
        yield from (USES + name for name in names if "uses" in sheet.layout.columns)


def words_for(name: str, column: Column) -> Sequence[str]:
    """Return the words that the reader knows in a column, if it takes only a few."""
    return ("yes", "no") if column.kind == "flag" else column.choices or _WORDS.get(name, ())
