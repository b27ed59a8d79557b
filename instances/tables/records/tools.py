"""Cells that name resources, as in 'Racks: 2, Mould 7'."""

import re
from collections.abc import Collection, Iterator
from typing import Any

from batchshop.core.numbers import tidy
from batchshop.instances.notices import notify
from batchshop.instances.tables.columns.headers import Renamed
from batchshop.instances.tables.columns.sheets import Sheet, is_no_value, text_in
from batchshop.instances.tables.records.facts import Index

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


def keep_unlisted_tools_as_details(sheet: Sheet, resources: Collection[str]) -> None:
    """A column `tool` that names no resource at all is a note for the operator."""
    if "tool" not in sheet.columns or isinstance(
        sheet.header.titles[sheet.columns["tool"]], Renamed
    ):
        return
    index = Index(dict.fromkeys(resources))
    texts = {text_in(row.get("tool")) for row in sheet.rows if "tool" in row.values}
    names = [name for text in texts for name, _ in tools_in(text, index)]
    if names and not any(map(index.spelling, names)):
        notify(
            f"{sheet.within('the header')}: no sheet Tools or Resources lists the tools, so they "
            "are only shown in the plan. If they are scarce, list each there with its count."
        )
        sheet.rename("tool", None)
