"""The distinct values of each field. Even a huge problem has few, so most questions go to them."""

from collections.abc import Iterator, Sequence
from itertools import chain
from operator import attrgetter
from typing import Any, NamedTuple

from batchshop.core.numbers import common_denominator
from batchshop.core.problem.fields import PROFILES, Field, fields_of
from batchshop.core.problem.shop import Problem

MOST_TICKS = 10**6 - 1
"""Per unit of time. A tick is then more than the checker forgives."""


class Count(NamedTuple):
    """What the records of one kind give for a field, beyond its default."""

    kind: type
    field: Field
    values: set[Any]  # of a map or a list, the items
    keys: set[Any]
    has_truths: bool  # A set cannot tell True from 1.


def census_of(problem: Problem) -> list[Count]:
    if "census" not in vars(problem):
        vars(problem)["census"] = list(counts_in([problem]))
    return vars(problem)["census"]  # type: ignore[no-any-return]


def counts_in(records: Sequence[Any]) -> Iterator[Count]:
    """Raises TypeError or AttributeError if a field holds something that it cannot."""
    for field in fields_of(type(records[0])) if records else ():
        default, keys = object() if field.is_required else field.default, set()
        values = [value for value in map(attrgetter(field.name), records) if value is not default]
        if not values:
            continue
        if field.is_map:
            keys = set().union(*values)
            values = list(chain.from_iterable(map(dict.values, values)))
        elif field.shape != "one":
            values = list(chain.from_iterable(values))
        if field.record:
            yield from counts_in(values)
            values = []
        distinct = set(values)
        has_truths = not distinct.isdisjoint((False, True)) and bool in set(map(type, values))
        yield Count(type(records[0]), field, distinct, keys, has_truths)


def amounts_in(problem: Problem, *units: str) -> set[float]:
    """Return the numbers that the problem gives in these units."""
    amounts: set[float] = set()
    for _, field, values, *_ in census_of(problem):
        if field.unit in PROFILES and "moment" in units:
            amounts.update(since for since, _ in values)
        elif field.unit in units:
            amounts.update(chain.from_iterable(values) if field.shape == "spans" else values)
    return amounts


def has_negative_sizes(problem: Problem) -> bool:
    counts = (count for count in census_of(problem) if count.field.name == "sizes")
    return any(size < 0 for count in counts for size in count.values)


def time_denominator(problem: Problem) -> int | None:
    """Return the fewest ticks per unit that make every time whole; None if they are too many."""
    if "ticks" not in vars(problem):
        times = amounts_in(problem, "moment", "duration")
        vars(problem)["ticks"] = common_denominator(times, MOST_TICKS)
    return vars(problem)["ticks"]  # type: ignore[no-any-return]
