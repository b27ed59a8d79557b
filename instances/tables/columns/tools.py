"""Cells that name resources, as in 'Racks: 2, Mould 7'."""

import re
from collections.abc import Iterator
from typing import Any

from batchshop.core.numbers import tidy
from batchshop.core.spelling import Index
from batchshop.instances.tables.columns.sheets import is_no_value

_USE = re.compile(
    r"(?:(\d+(?:\.\d+)?) ?[x×]? +)?(.*?)(?:(?<! ) *[:=] *(\d+(?:\.\d+)?))?", re.DOTALL
)


def amounts_in(text: str) -> Iterator[tuple[str, float]]:
    for part in re.split(r"[,;] *", text):
        before, name, after = _USE.fullmatch(part).groups()  # type: ignore[union-attr]
        yield name, tidy(float(before or after or 1))


def tools_in(text: str, index: Index[Any]) -> list[tuple[str, float]]:
    """A tool's name may well begin with a number, or hold a comma."""
    if index.spelling(text) is not None:
        return [(text, 1)]
    parts = [] if is_no_value(text) else filter(None, re.split(r" *[,;] *", text))
    return [(part, 1) if index.spelling(part) else next(amounts_in(part)) for part in parts]
