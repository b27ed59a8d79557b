"""The grids on which a problem's times and sizes lie."""

from collections.abc import Iterator, Sequence
from itertools import chain
from operator import attrgetter
from typing import Any

from batchshop.core.numbers import common_denominator
from batchshop.core.problem.fields import fields_of
from batchshop.core.problem.shop import Problem

MOST_TICKS = 10**6 - 1
"""Per unit of time. A tick is then more than the checker forgives."""


def amounts_in(records: Sequence[Any], units: set[str]) -> Iterator[float]:
    """Yield the numbers in these units that records of one kind hold, at any depth."""
    for field in fields_of(type(records[0])) if records else ():
        if not (field.record or field.unit in units or field.unit == "tariff"):
            continue
        values: Any = [v for v in map(attrgetter(field.name), records) if v is not None]
        if field.is_map:
            values = chain.from_iterable(value.values() for value in values)
        elif field.shape != "one":
            values = chain.from_iterable(values)
        if field.record:
            yield from amounts_in(list(values), units)
        elif field.unit == "tariff":
            yield from (since for since, _ in values if "moment" in units)
        else:
            yield from chain.from_iterable(values) if field.shape == "spans" else values


def times_in(problem: Problem) -> frozenset[float]:
    if "times" not in vars(problem):
        vars(problem)["times"] = frozenset(amounts_in([problem], {"moment", "duration"}))
    return vars(problem)["times"]  # type: ignore[no-any-return]


def time_denominator(problem: Problem) -> int | None:
    """Return the fewest ticks per unit that make every time whole; None if they are too many."""
    if "ticks" not in vars(problem):
        vars(problem)["ticks"] = common_denominator(times_in(problem), MOST_TICKS)
    return vars(problem)["ticks"]  # type: ignore[no-any-return]
